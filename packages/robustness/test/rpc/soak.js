import { balancedTransport, createClient, createServer, retryInterceptor } from '@avrokit/ipc-core';
import { listen, seeded } from '@avrokit/testing';
import { protocol } from './kinds.js';
import { startRelay } from './relay.js';

const CALLERS = 20;
const CALLS_PER_FAULT = 50;

// These use the global `setTimeout`, so that they follow a fake clock.
const sleep = (ms, value) => new Promise((resolve) => setTimeout(resolve, ms, value));

function abortSoon() {
  const controller = new AbortController();
  setTimeout(() => controller.abort(), 1);
  return controller.signal;
}

/**
 * Makes calls to two servers that restart, through two relays that cut, stall and delay
 * connections. It returns once every call has settled. `onProgress` receives the number of calls
 * so far.
 */
export async function soak(t, kind, { seed, calls, onProgress }) {
  const { below, pick } = seeded(seed);
  const runs = new Uint8Array(calls);
  const tally = { answered: 0, failed: 0, wrong: [] };
  function quick({ id }) {
    runs[id]++;
    return id;
  }
  const handlers = { quick, note: quick, slow: (params) => sleep(2, quick(params)) };

  async function startServer() {
    const server = createServer(protocol, handlers, { onError() {} });
    const listener = kind.listener(server);
    const cleanUps = [];
    const port = await listen({ teardown: (step) => cleanUps.push(step) }, listener);
    const kill = () => cleanUps.forEach((step) => step());
    return {
      port,
      kill,
      drain: () =>
        server
          .close({ timeoutMs: 50 })
          .then(() => sleep(10))
          .then(kill),
    };
  }
  const servers = [await startServer(), await startServer()];
  t.teardown(() => servers.forEach(({ kill }) => kill()));
  const relays = [
    await startRelay(t, () => servers[0].port),
    await startRelay(t, () => servers[1].port),
  ];
  const client = createClient(
    protocol,
    balancedTransport(relays.map(({ port }) => kind.transport(port))),
    {
      interceptors: [retryInterceptor({ retryDelayMs: 5 })],
      timeoutMs: 5000,
    },
  );

  async function restart(index, how) {
    const next = await startServer();
    servers[index][how]();
    servers[index] = next;
  }
  function injectFault() {
    const index = below(2);
    const fault = pick([
      'cut',
      'cut',
      'delay',
      'delay',
      'delay',
      'delay',
      'stall',
      'kill',
      'drain',
    ]);
    if (fault === 'kill' || fault === 'drain') return restart(index, fault);
    const connection = [...relays[index].connections].at(-1);
    // A stall lasts longer than the short timeout below, and a delay does not.
    if (fault === 'cut') connection?.cut();
    else connection?.delay(fault === 'stall' ? 200 : below(20));
  }

  const notRun = [];
  let next = 0;
  async function keepCalling() {
    for (let id = next++; id < calls; id = next++) {
      if (id % CALLS_PER_FAULT === 0) await injectFault();
      onProgress?.(id);
      const name = pick(['quick', 'quick', 'slow', 'note']);
      const signal = below(20) === 0 ? abortSoon() : undefined;
      // Only some calls have a short timeout, because on a busy machine all of those may time out.
      const timeoutMs = below(3) === 0 ? 150 : undefined;
      try {
        const response = await client.call(name, { id }, { signal, timeoutMs });
        if (name !== 'note' && (response !== id || runs[id] !== 1)) tally.wrong.push(id);
        tally.answered++;
      } catch (error) {
        if (error.didNotRun) notRun.push(id);
        tally.failed++;
      }
    }
  }
  await Promise.all(Array.from({ length: CALLERS }, keepCalling));
  await client.close().catch(() => {});
  return {
    ...tally,
    ranTwice: runs.filter((count) => count > 1).length,
    ranDespiteDidNotRun: notRun.filter((id) => runs[id] > 0),
  };
}
