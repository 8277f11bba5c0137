import { fork } from 'node:child_process';
import { once } from 'node:events';
import { formatInteger, type Pass, percentile, race, ratio, type Table } from '../measure.js';
import { assertSame } from '../rivals.js';
import { type Call, CLIENTS } from '../rpc/clients.js';
import { times } from '../sampling.js';
import { small } from '../shapes.js';

const IN_FLIGHT = 32;
const CALLS_PER_PASS = 3200;

function load(call: Call, latencies: number[]): Pass {
  return async () => {
    let left = CALLS_PER_PASS;
    async function keepCalling(): Promise<void> {
      while (left-- > 0) {
        const start = performance.now();
        await call();
        latencies.push(performance.now() - start);
      }
    }
    await Promise.all(times(IN_FLIGHT, keepCalling));
    return CALLS_PER_PASS;
  };
}

export async function run(): Promise<Table[]> {
  const passes: Record<string, Pass> = {};
  const latencies = new Map<string, number[]>();
  for (const [name, connect] of Object.entries(CLIENTS)) {
    const [port] = (await once(
      fork(new URL('../rpc/servers.js', import.meta.url), [name]),
      'message',
    )) as [number];
    const call = await connect(port);
    if (!name.startsWith('bare')) assertSame(await call(), small.values[0]);
    latencies.set(name, []);
    passes[name] = load(call, latencies.get(name)!);
  }
  await race(passes, 600, 1);
  for (const samples of latencies.values()) samples.length = 0;
  const results = await race(passes, 300, 9);
  const rows = Object.entries(results).map(([name, nanoseconds]) => {
    const rival = /http/i.test(name)
      ? 'bare node:http'
      : /TCP/.test(name)
        ? 'avsc 5.7.9 over TCP'
        : 'bare ws';
    return [
      name,
      formatInteger(1e9 / nanoseconds),
      percentile(latencies.get(name)!, 0.99).toFixed(2),
      name === rival ? '' : `${ratio(results[rival]! / nanoseconds)} ${rival}`,
    ];
  });
  const bars = {
    'RPC over HTTP': results['avsc 5.7.9 over HTTP']! / results['Avrokit over HTTP']!,
    'RPC over TCP': results['avsc 5.7.9 over TCP']! / results['Avrokit over TCP']!,
  };
  return [
    {
      title: `RPC with ${IN_FLIGHT} calls in flight`,
      header: ['Client and server', 'Calls a second', 'p99, ms', 'Ratio'],
      rows,
      bars,
      headlines: Object.fromEntries(
        rows
          .filter(([name]) => name!.startsWith('Avrokit'))
          .map(([name, , , against]) => [name!.replace('Avrokit', 'RPC'), against!]),
      ),
    },
  ];
}
