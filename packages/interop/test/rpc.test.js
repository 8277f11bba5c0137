import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import http from 'node:http';
import { createServer, DeclaredError, parseProtocol } from '@avrokit/ipc-core';
import { httpTransport } from '@avrokit/ipc-http';
import { createNodeHandler } from '@avrokit/ipc-http/node';
import { listen } from '@avrokit/testing';
import { connect, createService, definition } from '@avrokit/testing/service';
import test from 'ava';
import { avrokit, data, here, PYTHON, python } from '../peers/index.js';

const { echo } = definition.messages;
const newer = {
  ...definition,
  messages: {
    echo: { ...echo, request: [{ name: 'extra', type: 'string', default: '' }, ...echo.request] },
  },
};
const LONG_TEXT = 'é'.repeat(20_000);

for (const [kind, theirs] of [
  ['the same protocol', definition],
  ['another version of the protocol', newer],
]) {
  test(`Python's client calls our server, with ${kind}`, async (t) => {
    const port = await listen(t, http.createServer(createNodeHandler(createService().server)));
    const output = await python(
      'call',
      JSON.stringify(theirs),
      `${port}`,
      'hello',
      'refuse',
      LONG_TEXT,
    );
    t.deepEqual(
      output
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line)),
      ['hello', { why: 'asked to' }, LONG_TEXT],
    );
  });

  test(`our client calls Python's server, with ${kind}`, async (t) => {
    const server = spawn(PYTHON, [here('peer.py'), 'serve', JSON.stringify(theirs)]);
    t.teardown(() => server.kill());
    const exited = once(server, 'exit').then(() =>
      Promise.reject(new Error('Python did not start; is python3-avro installed?')),
    );
    const port = Number(await Promise.race([once(server.stdout, 'data'), exited]));
    const client = connect(t, httpTransport(`http://127.0.0.1:${port}/`));
    t.is(await client.call('echo', { text: 'hello' }), 'hello');
    t.deepEqual(
      (await t.throwsAsync(client.call('echo', { text: 'refuse' }), { instanceOf: DeclaredError }))
        .value,
      { why: 'asked to' },
    );
    t.is(await client.call('echo', { text: LONG_TEXT }), LONG_TEXT);
  });
}

test("rpcsend prints the expected response for each of Apache's sample requests", async (t) => {
  const path = data('apache-avro/share/test/schemas/simple.avpr');
  const handlers = {
    add: ({ arg1, arg2 }) => arg1 + arg2,
    echo: ({ record }) => record,
    hello: ({ greeting }) => greeting.replace('!', ''),
  };
  const port = await listen(
    t,
    http.createServer(
      createNodeHandler(createServer(parseProtocol(readFileSync(path, 'utf8')), handlers)),
    ),
  );
  for (const folder of ['add/onePlusOne', 'echo/foo', 'hello/world']) {
    const file = (name) => data(`apache-avro/share/test/interop/rpc/${folder}/${name}.avro`);
    const response = await avrokit([
      'rpcsend',
      `http://127.0.0.1:${port}/`,
      path,
      folder.split('/')[0],
      '-file',
      file('request'),
    ]);
    t.is(response, await avrokit(['tojson', '--pretty', file('response')]));
  }
});
