import { createServer as createHttpServer } from 'node:http';
import { createServer as createNetServer } from 'node:net';
import { createClient, createServer, DeclaredError, parseProtocol } from '@avrokit/ipc-core';
import { httpTransport } from '@avrokit/ipc-http';
import { createNodeHandler } from '@avrokit/ipc-http/node';
import { attachTcp, tcpTransport } from '@avrokit/ipc-tcp';
import { webSocketTransport } from '@avrokit/ipc-websocket';
import { attachWebSocket } from '@avrokit/ipc-websocket/node';
import { gate, listen, record } from '@avrokit/testing';
import test from 'ava';
import { framingOf, hostOf } from '../dist/rpc/transport.js';
import { container, workspace } from './workspace.js';

const DEFINITION = {
  protocol: 'G',
  types: [{ ...record('Oops', { code: 'int' }), type: 'error' }],
  messages: {
    hello: {
      request: [{ name: 'name', type: ['null', 'string'] }],
      response: record('Reply', { text: ['null', 'string'] }),
      errors: ['Oops'],
    },
    ping: { request: [], response: 'null' },
    count: { request: [], response: 'long' },
  },
};
const FILES = {
  'g.avpr': DEFINITION,
  'params.avro': container(record('n.Any', { name: 'string' }), [
    { name: 'first' },
    { name: 'second' },
  ]),
  'empty.avro': container(record('Any', { name: 'string' }), []),
};
const protocol = parseProtocol(DEFINITION);
const HANDLERS = {
  hello({ name }) {
    if (name === 'oops') throw new DeclaredError('Oops', { code: 7 });
    return { text: name };
  },
  ping: () => null,
  count: () => gate(),
};

/** Starts a server for a scheme, and returns its URL. */
async function serve(t, scheme, tcpOptions) {
  const server = createServer(protocol, HANDLERS);
  const listener =
    scheme === 'avro'
      ? createNetServer()
      : createHttpServer(scheme === 'http' ? createNodeHandler(server) : (_, reply) => reply.end());
  if (scheme === 'avro') attachTcp(server, listener, tcpOptions);
  if (scheme === 'ws') attachWebSocket(server, listener);
  return `${scheme}://127.0.0.1:${await listen(t, listener)}/`;
}

test.serial('rpcsend and rpcprotocol work over every transport', async (t) => {
  const { prints, out } = await workspace(t, FILES);
  for (const target of [
    await serve(t, 'http'),
    await serve(t, 'ws'),
    await serve(t, 'avro', { framing: 'sasl' }),
    `--framing netty ${await serve(t, 'avro', { framing: 'netty' })}`,
  ]) {
    await prints(
      `rpcsend ${target} g.avpr hello --plain --data {"name":"é"}`,
      '{\n  "text": "é"\n}\n',
    );
    t.regex(await out(`rpcprotocol ${target}`), /^\{\n {2}"protocol": "G",\n[^]*\n\}\n$/);
  }
});

test.serial('rpcsend takes its parameters from --data, from --file or from neither', async (t) => {
  const url = await serve(t, 'avro', { framing: 'sasl' });
  const { prints, fails, rejects } = await workspace(t, FILES);
  const send = `rpcsend ${url} g.avpr`;
  await prints(
    `${send} hello -data {"name":{"string":"a"}}`,
    '{\n  "text": {\n    "string": "a"\n  }\n}\n',
  );
  await prints(`${send} hello --plain --file params.avro`, '{\n  "text": "first"\n}\n');
  await prints(`${send} ping`, 'null\n');
  await fails(`${send} hello --file empty.avro`, 'empty.avro: it has no records');
  await fails(
    `${send} hello --file ten.avro`,
    'ten.avro: the writer has int and the reader record hello; give the reader a union of both',
  );
  await fails(`${send} hello --data 1`, '--data: expected record hello, got number 1');
  await rejects(`${send} hello --data {} --file params.avro`, 'give --data or --file, not both');
  await rejects(`${send} bye`, 'g.avpr has no message "bye", only hello, ping, count');
});

test.serial('rpcsend prints a declared error', async (t) => {
  const url = await serve(t, 'avro', { framing: 'sasl' });
  const { fails } = await workspace(t, FILES);
  await fails(
    `rpcsend ${url} g.avpr hello --data {"name":{"string":"oops"}}`,
    'the server threw {"Oops":{"code":7}}',
  );
  await fails(
    `rpcsend ${url} g.avpr hello --plain --data {"name":"oops"}`,
    'the server threw Oops {"code":7}',
  );
});

test.serial('--timeout-ms and --limits apply to a call', async (t) => {
  const url = await serve(t, 'avro', { framing: 'sasl' });
  const silent = `avro://127.0.0.1:${await listen(t, createNetServer())}`;
  const { run, rejects } = await workspace(t, FILES);
  const limit = /exceeds the limit of 9; raise it with --limits maxMessageBytes=N to allow it\n$/;
  for (const [line, expected] of [
    [`rpcsend ${url} g.avpr count --timeout-ms 1`, /\b1 ms/],
    [`rpcprotocol ${silent} --timeout-ms 1`, /^avrokit: the server did not answer in time\n$/],
    [`rpcsend ${url} g.avpr ping --limits maxMessageBytes=9`, limit],
    [`rpcprotocol ${url} --limits maxMessageBytes=9`, limit],
  ]) {
    const { err, status } = await run(line);
    t.is(status, 1, line);
    t.regex(err, expected);
  }
  for (const line of [`rpcsend ${url} g.avpr ping`, `rpcprotocol ${url}`])
    await rejects(`${line} --timeout-ms 0`, '--timeout-ms must be an integer from 1 up');
});

test.serial("a URL's user and password are sent over TCP", async (t) => {
  const given = [];
  const url = await serve(t, 'avro', {
    framing: 'sasl',
    authenticate: (credentials) => given.push(credentials) > 0,
  });
  const { prints } = await workspace(t, FILES);
  await prints(`rpcsend ${url.replace('//', '//a%40b:c%3Ad@')} g.avpr ping`, 'null\n');
  t.deepEqual(given, [{ username: 'a@b', password: 'c:d' }]);
});

test.serial('the scheme of a URL and --framing are validated', async (t) => {
  const url = await serve(t, 'http');
  const { fails, rejects } = await workspace(t, FILES);
  await fails(
    `rpcprotocol ${url.replace('http', 'ftp')}`,
    'expected a URL that starts with http:// or https:// or ws:// or wss:// or avro://',
  );
  await fails(
    `rpcsend ${url.replace('http', 'ftp')} g.avpr ping`,
    'expected a URL that starts with http:// or https:// or ws:// or wss:// or avro://',
  );
  await fails(
    'rpcreceive https://127.0.0.1:0/ g.avpr ping',
    'expected a URL that starts with http:// or ws:// or avro://',
  );
  await rejects(`rpcprotocol --framing sasl ${url}`, '--framing is for avro:// URLs');
  await rejects(
    `rpcprotocol --framing x ${url.replace('http', 'avro')}`,
    '--framing takes sasl or netty, not "x"',
  );
});

test.serial('only an avro:// URL needs a port, and an IPv6 host loses its brackets', (t) => {
  const noFlags = { text: () => undefined, has: () => false };
  t.throws(() => framingOf(new URL('avro://host'), noFlags), {
    message: 'an avro:// URL needs a port',
  });
  t.is(framingOf(new URL('http://host'), noFlags), 'sasl');
  t.is(hostOf(new URL('avro://[::1]:1')), '::1');
});

/** Runs rpcreceive, passes its port to `call`, and returns what it prints after the port. */
async function receive(t, line, call) {
  const { run } = await workspace(t, FILES);
  const firstLine = gate();
  const running = run(`rpcreceive ${line}`, { onOutput: firstLine.open });
  const [, port] = /^Port: (\d+)\n$/.exec(
    await Promise.race([firstLine, running.then(({ err }) => err)]),
  );
  await call(Number(port));
  const { out, err, status } = await running;
  t.deepEqual([err, status], ['', 0]);
  return out.replace(/.*\n/, '');
}

async function callOnce(transport, name, params, options) {
  const client = createClient(protocol, transport, options);
  return client.call(name, params).finally(() => client.close());
}
const tcp = (port, options) =>
  tcpTransport({ host: '127.0.0.1', port, framing: 'sasl', ...options });

test.serial('rpcreceive prints one call and answers it, over every transport', async (t) => {
  for (const [target, connect] of [
    ['http://127.0.0.1:0/', (port) => httpTransport(`http://127.0.0.1:${port}/`)],
    ['ws://127.0.0.1:0/', (port) => webSocketTransport(`ws://127.0.0.1:${port}/`)],
    ['avro://127.0.0.1:0', tcp],
    ['--framing netty avro://127.0.0.1:0', (port) => tcp(port, { framing: 'netty' })],
  ]) {
    const printed = await receive(
      t,
      `${target} g.avpr hello --plain --data {"text":"hi"}`,
      async (port) =>
        t.deepEqual(await callOnce(connect(port), 'hello', { name: 'é' }), { text: 'hi' }),
    );
    t.is(printed, 'hello\t{"name":"é"}\n');
  }
});

test.serial('rpcreceive answers with null, or with the first record of a file', async (t) => {
  for (const [name, flags, expected] of [
    ['ping', '', null],
    ['count', '--file ten.avro', 0],
  ]) {
    const printed = await receive(t, `avro://127.0.0.1:0 g.avpr ${name} ${flags}`, async (port) =>
      t.is(await callOnce(tcp(port), name, {}), expected),
    );
    t.is(printed, `${name}\t{}\n`);
  }
});

test.serial("rpcreceive requires the URL's user and password, and applies --limits", async (t) => {
  const line =
    'avro://a:b@127.0.0.1:0 g.avpr hello --data {"text":null} --limits maxMessageBytes=2000';
  const printed = await receive(t, line, async (port) => {
    const hello = (password, name) =>
      callOnce(tcp(port, { auth: { username: 'a', password } }), 'hello', { name });
    await t.throwsAsync(hello('wrong', 'intruder'));
    await t.throwsAsync(hello('b', 'x'.repeat(2000)));
    t.deepEqual(await hello('b', 'friend'), { text: null });
  });
  t.is(printed, 'hello\t{"name":{"string":"friend"}}\n');
});

test.serial('rpcreceive turns off keep-alive', async (t) => {
  await receive(t, 'http://127.0.0.1:0/ g.avpr ping', async (port) => {
    const url = `http://127.0.0.1:${port}/`;
    const reply = await fetch(url);
    await reply.arrayBuffer();
    t.is(reply.headers.get('connection'), 'close');
    await callOnce(httpTransport(url), 'ping', {});
  });
});
