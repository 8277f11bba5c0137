import { once } from 'node:events';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { balancedTransport, createClient, createServer } from '@avrokit/ipc-core';
import { transportChecks } from '@avrokit/ipc-core/conformance';
import { gate, listen, until } from '@avrokit/testing';
import test from 'ava';
import { KINDS, protocol, SOCKET_KINDS } from './kinds.js';
import { startRelay } from './relay.js';

const range = (length) => Array.from({ length }, (_, id) => id);

/** `slow` waits for its signal, and `note` for a turn of the event loop. */
async function start(t, kind, options) {
  const signals = [];
  const notes = [];
  const server = createServer(
    protocol,
    {
      quick: ({ id }) => id,
      async slow(_, { signal }) {
        signals.push(signal);
        await once(signal, 'abort');
        return 0;
      },
      async note({ id }) {
        notes.push(id);
        await nextTurn();
      },
    },
    { onError() {} },
  );
  const listener = kind.listener(server, options);
  const port = await listen(t, listener);
  const connect = (to = port, clientOptions = {}) => {
    const client = createClient(protocol, kind.transport(to), clientOptions);
    t.teardown(() => client.close().catch(() => {}));
    return client;
  };
  return { server, listener, port, connect, signals, notes };
}

for (const [name, kind] of Object.entries(KINDS)) {
  for (const count of [1, 100, 3000]) {
    test.serial(
      `${name}: ${count} calls that are given up reach their handlers and free their slots`,
      async (t) => {
        const { connect, signals } = await start(t, kind);
        const client = connect();
        const controller = new AbortController();
        const calls = Promise.allSettled(
          range(count).map((id) => client.call('slow', { id }, { signal: controller.signal })),
        );
        await until(() => signals.length >= Math.min(count, 100));
        controller.abort();
        t.is(await client.call('quick', { id: 7 }), 7);
        t.true((await calls).every(({ reason }) => reason.code === 'ABORTED'));
        await until(() => signals.every(({ aborted }) => aborted));
      },
    );
  }

  test(`${name}: a slow first call holds back no other`, async (t) => {
    const { connect, signals } = await start(t, kind);
    const client = connect();
    client.call('slow', { id: 1 }).catch(() => {});
    await until(() => signals.length > 0);
    t.is(await client.call('quick', { id: 7 }), 7);
    t.false(signals[0].aborted);
  });

  test(`${name}: a refused connection did not run, and a cut one may have`, async (t) => {
    const { connect, listener, signals } = await start(t, kind);
    const client = connect();
    const cut = t.throwsAsync(client.call('slow', { id: 1 }));
    await until(() => signals.length > 0);
    listener.kill();
    t.like(await cut, { code: 'TRANSPORT_FAILED', didNotRun: undefined });
    t.like(await t.throwsAsync(connect().call('quick', { id: 1 })), {
      code: 'TRANSPORT_FAILED',
      didNotRun: true,
    });
  });
}

for (const [name, kind] of Object.entries(SOCKET_KINDS)) {
  test.serial(`${name}: passes the transport checks`, async (t) => {
    for (const check of transportChecks) {
      await t.notThrowsAsync(
        check.run(async (server) => ({
          transport: kind.transport(await listen(t, kind.listener(server))),
        })),
        check.name,
      );
    }
  });

  test.serial(`${name}: close waits until 5,000 one-way messages are delivered`, async (t) => {
    const { connect, notes } = await start(t, kind, { maxConcurrentCalls: 1 });
    const client = connect();
    for (const id of range(5000)) await client.call('note', { id });
    await client.close();
    t.deepEqual(notes, range(5000));
  });

  test.serial(`${name}: close resolves for messages that arrived before a shutdown`, async (t) => {
    const { connect, server, notes } = await start(t, kind);
    const client = connect();
    for (const id of range(3)) await client.call('note', { id });
    await until(() => notes.length === 3);
    await server.close();
    await t.notThrowsAsync(client.close());
  });

  for (const [fault, code] of [
    ['cut', 'TRANSPORT_FAILED'],
    ['stall', 'TIMEOUT'],
  ]) {
    test(`${name}: close rejects if one-way messages meet a ${fault}`, async (t) => {
      const { connect, port } = await start(t, kind);
      const relay = await startRelay(t, () => port);
      const client = connect(relay.port, { timeoutMs: 500 });
      await client.ping({ timeoutMs: 60_000 });
      relay.connections.forEach(({ stall }) => stall());
      await client.call('note', { id: 1 });
      relay.connections.forEach((connection) => connection[fault]());
      await t.throwsAsync(client.close(), {
        code,
        message: /up to 1 one-way messages may not have been delivered/,
      });
    });
  }

  test(`${name}: close rejects if a closing server has refused one-way messages`, async (t) => {
    const { connect, server, signals } = await start(t, kind);
    const client = connect();
    await client.ping();
    client.call('slow', { id: 1 }).catch(() => {});
    await until(() => signals.length > 0);
    const closed = server.close();
    await client.call('note', { id: 1 });
    await t.throwsAsync(client.close(), { message: /may not have been delivered/ });
    await closed;
  });

  test(`${name}: a connection that has stalled is replaced`, async (t) => {
    const { connect, port } = await start(t, kind);
    const relay = await startRelay(t, () => port);
    const client = connect(relay.port);
    await client.ping();
    relay.connections.forEach(({ stall }) => stall());
    await until(() => client.call('quick', { id: 1 }, { timeoutMs: 300 }).catch(() => false));
    t.is(await client.call('quick', { id: 7 }), 7);
  });

  test.serial(`${name}: calls past the bound wait, and all are answered`, async (t) => {
    const released = gate();
    let running = 0;
    async function slow({ id }) {
      running++;
      await released;
      return id;
    }
    const server = createServer(protocol, { slow, quick: slow, note() {} });
    const port = await listen(t, kind.listener(server, { maxConcurrentCalls: 3 }));
    const client = createClient(protocol, kind.transport(port));
    const calls = Promise.all(range(4000).map((id) => client.call('slow', { id })));
    await until(() => running >= 3);
    t.is(running, 3);
    released.open();
    t.deepEqual(await calls, range(4000));
    await client.close();
  });
}

for (const [name, kind] of Object.entries(SOCKET_KINDS)) {
  test.serial(
    `${name}: one-way messages leave a draining server for another, and close counts those in doubt`,
    async (t) => {
      const draining = await start(t, kind);
      const healthy = await start(t, kind);
      draining
        .connect()
        .call('slow', { id: 0 })
        .catch(() => {});
      await until(() => draining.signals.length > 0);
      const client = createClient(
        protocol,
        balancedTransport([draining, healthy].map(({ port }) => kind.transport(port))),
      );
      await Promise.all([client.ping(), client.ping()]);
      void draining.server.close({ timeoutMs: 60_000 });
      for (const id of range(60)) await client.call('note', { id }).then(() => sleep(5));
      const { message } = await t.throwsAsync(client.close());
      const lost = 60 - healthy.notes.length;
      t.regex(message, new RegExp(`^up to ${lost} one-way`));
      t.true(lost < 30);
    },
  );
}
