import { exec, execFile } from 'node:child_process';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { writeContainer } from '@avrokit/container';
import { transportChecks } from '@avrokit/ipc-core/conformance';
import { parseSchema } from '@avrokit/schema';
import { tempFolder } from '@avrokit/testing';
import test from 'ava';
import { messagePortTransport, servePort } from '../dist/message-port-transport.js';

async function run(name, ...args) {
  const script = fileURLToPath(new URL(`../dist/${name}.js`, import.meta.url));
  return (
    await promisify(execFile)(process.execPath, [script, ...args], {
      env: { ...process.env, FORCE_COLOR: '0' },
    })
  ).stdout;
}

test('the tour shows three steps, and ends with three commands that work', async (t) => {
  const output = await run('tour');
  t.regex(
    output,
    /^1\. Container files: .+\nWrote 2 orders[^]+^2\. Schema evolution: [^]+^3\. RPC: /m,
  );
  t.regex(
    output,
    /9007199254740993n,\s+sku: 'kettle',\s+price: '39\.99',\s+currency: 'EUR'[^]*left: 1/,
  );

  const commands = output.match(/^ {2}node .*/gm);
  t.is(commands.length, 3);
  t.true(output.endsWith(`${commands[2]}\n`));
  const cwd = fileURLToPath(new URL('../../..', import.meta.url));
  const [shown, types, verdict] = await Promise.all(
    commands.map((command) => promisify(exec)(command, { cwd })),
  );
  t.regex(shown.stdout, /9007199254740993.+first/);
  t.regex(types.stdout, /export interface User {/);
  t.regex(verdict.stdout, /user-v2\.avsc is backward compatible/);
});

test('the checkout service calls the inventory service, and reports its error', async (t) => {
  t.is(await run('services/main'), '200 sold, 2 left\n409 shop.SoldOut: not enough coffee\n');
});

test('worker threads read each record of a file exactly once', async (t) => {
  const path = join(tempFolder(t), 'numbers.avro');
  await writeFile(path, writeContainer(parseSchema('int'), Array(200_000).keys()));
  t.regex(await run('worker-ranges', path, '3'), /^\d{5} \+ \d{5} \+ \d{5} = 200000 records/);
});

for (const { name, run } of transportChecks) {
  test(`the MessagePort transport ${name}`, async (t) => {
    const portOpenerFor = (server) => () => {
      const { port1, port2 } = new MessageChannel();
      servePort(server, port2);
      return port1;
    };
    await t.notThrowsAsync(
      run((server) => ({ transport: messagePortTransport(portOpenerFor(server)) })),
    );
  });
}

test('a service uses the contracts package, which passes its own compatibility check', async (t) => {
  t.is(await run('orders-service'), 'order 1 costs 19.99 EUR\norder 2 is not open\n');
  const cwd = fileURLToPath(new URL('../../example-contracts', import.meta.url));
  t.regex(
    (await promisify(exec)('npm run -s check', { cwd })).stdout,
    /schemas is backward compatible/,
  );
});
