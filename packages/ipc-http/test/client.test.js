import http from 'node:http';
import https from 'node:https';
import net from 'node:net';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { inspect } from 'node:util';
import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import { httpTransport } from '@avrokit/ipc-http';
import { createNodeHandler } from '@avrokit/ipc-http/node';
import { bytes, fakeClock, listen, makeCertificate, until } from '@avrokit/testing';
import { connect, createService } from '@avrokit/testing/service';
import test from 'ava';

const serve = async (t, listener) =>
  `http://127.0.0.1:${await listen(t, http.createServer(listener))}/rpc`;
const ECHOED_A = bytes('00000008 00000000 0000 0261 00000000');
const BACK_ENDS = {
  undici: {},
  'an agent': { agent: new http.Agent({ keepAlive: true }) },
  fetch: { fetch },
};

for (const [name, options] of Object.entries(BACK_ENDS)) {
  test(`with ${name}, a compressed reply is read, within the limit`, async (t) => {
    const replyWith = (encoding, body) =>
      serve(t, (_, response) =>
        response.writeHead(200, { 'content-encoding': encoding }).end(body),
      );
    for (const [encoding, compress] of [
      ['gzip', gzipSync],
      ['deflate', deflateSync],
      ['deflate', deflateRawSync],
      ['br', brotliCompressSync],
    ]) {
      t.is(
        await connect(
          t,
          httpTransport(await replyWith(encoding, compress(ECHOED_A)), options),
        ).call('echo', { text: 'a' }),
        'a',
      );
    }
    const bomb = await replyWith('gzip', gzipSync(new Uint8Array(1e6)));
    await t.throwsAsync(
      connect(t, httpTransport(bomb, options), { limits: { maxMessageBytes: 5000 } }).ping(),
      { code: 'LIMIT_EXCEEDED' },
    );
  });

  test(`with ${name}, an error has the status, and says whether the call can have run`, async (t) => {
    for (const [status, didNotRun] of [
      [404, true],
      [429, true],
      [307, true],
      [500],
      [502],
      [503],
      [504],
    ]) {
      const url = await serve(t, (_, response) => response.writeHead(status).end());
      t.like(await t.throwsAsync(connect(t, httpTransport(url, options)).ping()), {
        status,
        didNotRun,
      });
    }
  });

  test(`with ${name}, credentials in the URL are sent, and no error shows a secret`, async (t) => {
    const seen = [];
    const url = await serve(t, ({ url, headers }, response) => {
      seen.push(headers.authorization);
      response
        .writeHead(403)
        .end(`${url} is closed to ${headers.authorization} and ${headers['x-key']}`);
    });
    const address = `${url.replace('//', '//ada:secret%C3%A9@')}?token=secret2`;
    for (const key of ['secret3', 'secret4\nx', 'secret5€']) {
      const error = await t.throwsAsync(
        connect(t, httpTransport(address, { ...options, headers: { 'X-Key': key } })).ping(),
      );
      t.notRegex(inspect(error, { depth: 9 }), /secret|YWRh/);
    }
    t.deepEqual(seen, ['Basic YWRhOnNlY3JldMOp']);
  });

  test.serial(
    `with ${name}, calls past maxConnections wait, and a call that times out there is never sent`,
    async (t) => {
      const clock = fakeClock(t);
      const { server, contexts, release } = createService();
      const client = connect(
        t,
        httpTransport(await serve(t, createNodeHandler(server)), { ...options, maxConnections: 3 }),
      );
      const calls = Promise.all(Array.from({ length: 40 }, () => client.call('hold', {})));
      await until(() => contexts.length === 3);
      const failing = t.throwsAsync(client.call('hold', {}, { timeoutMs: 30 }));
      await clock.tickAsync(30);
      t.like(await failing, {
        code: 'TIMEOUT',
        didNotRun: true,
      });
      t.is(contexts.length, 3);
      release();
      await calls;
      t.is(contexts.length, 40);
    },
  );

  test.serial(
    `with ${name}, a socket that the server closed while the client was busy is not used`,
    async (t) => {
      const clock = fakeClock(t);
      const { server, contexts } = createService();
      const client = connect(t, httpTransport(await serve(t, createNodeHandler(server)), options));
      for (const text of ['first', 'second', 'third']) {
        t.is(await client.call('echo', { text }), text);
        await nextTurn();
        // The event loop does not run before the next call, so the client has not seen the close.
        contexts.at(-1).peer.request.socket.destroy();
        clock.tick(1000);
      }
    },
  );
}

test('a proxy forwards an HTTP call and tunnels an HTTPS call', async (t) => {
  const handler = createNodeHandler(createService().server);
  const certificate = makeCertificate();
  const securePort = await listen(t, https.createServer(certificate, handler));
  const plain = await serve(t, handler);
  const seen = [];
  const note = ({ method, url, headers }) =>
    seen.push([method, url, headers['proxy-authorization']]);
  const proxyServer = http.createServer((request, response) => {
    note(request);
    request.pipe(
      http.request(plain, { method: 'POST', headers: request.headers }, (reply) =>
        reply.pipe(response),
      ),
    );
  });
  proxyServer.on('connect', (request, socket) => {
    note(request);
    socket.on('error', () => {}).write('HTTP/1.1 200 OK\r\n\r\n');
    socket.pipe(net.connect(securePort, '127.0.0.1').on('error', () => {})).pipe(socket);
  });
  const proxy = `http://a:b@127.0.0.1:${await listen(t, proxyServer)}`;
  for (const url of [plain, `https://127.0.0.1:${securePort}/`]) {
    t.is(
      await connect(t, httpTransport(url, { proxy, tls: { ca: certificate.cert } })).call('echo', {
        text: 'a',
      }),
      'a',
    );
  }
  t.deepEqual(seen, [
    ['POST', plain, 'Basic YTpi'],
    ['CONNECT', `127.0.0.1:${securePort}`, 'Basic YTpi'],
  ]);
});
