import { memoryTransport } from '@avrokit/ipc-core';
import { transportChecks } from '@avrokit/ipc-core/conformance';
import test from 'ava';

const never = new Promise(() => {});

/** A memory transport in whose connections `change` replaces some members. */
function broken(server, change) {
  const inner = memoryTransport(server);
  function connect(options) {
    const connection = inner.connect(options);
    const sound = {
      get isClosed() {
        return connection.isClosed;
      },
      send: (message, exchange) => connection.send(message, exchange),
      close: () => connection.close(),
    };
    return Object.assign(Object.create(sound), change(sound));
  }
  return { stateful: true, connect };
}

const FAULTS = {
  'claims a state it lacks': [
    'many calls',
    (server) => ({ ...memoryTransport(server, { stateful: false }), stateful: true }),
  ],
  'never notices a lost connection': [
    'is lost',
    (server) =>
      broken(server, ({ send }) => ({ send: (...args) => send(...args).catch(() => never) })),
  ],
  'sends a message again after a failure': [
    'is lost',
    (server) =>
      broken(server, ({ send }) => ({
        send: (...args) => send(...args).catch(() => send(...args)),
      })),
  ],
  'stays dead without saying so': [
    'is lost',
    (server) =>
      broken(server, ({ send }) => {
        let failure;
        return {
          send: (...args) =>
            failure
              ? Promise.reject(failure)
              : send(...args).catch((error) => Promise.reject((failure = error))),
        };
      }),
  ],
  'never closes': ['both ends', (server) => broken(server, () => ({ close() {} }))],
  'does not say that it has closed': [
    'says that',
    (server) => ({
      stateful: true,
      connect(options) {
        const connection = memoryTransport(server).connect(options);
        return {
          isClosed: false,
          send: (...args) => connection.send(...args),
          close: () => connection.close(),
        };
      },
    }),
  ],
  'sends each one-way message twice': [
    'once each',
    (server) =>
      broken(server, ({ send }) => ({
        send: (message, exchange) =>
          send(message, exchange).then((reply) => reply ?? send(message, exchange)),
      })),
  ],
  'changes the order of messages': [
    'once each',
    (server) =>
      broken(server, ({ send }) => {
        let count = 0;
        return {
          send: (...args) =>
            count++ % 2 ? send(...args) : Promise.resolve().then(() => send(...args)),
        };
      }),
  ],
  'waits for a reply to a one-way message': [
    'does not wait',
    (server) =>
      broken(server, ({ send }) => ({ send: (message) => send(message, { expectsReply: true }) })),
  ],
  'sends one call at a time': [
    'overtake',
    (server) =>
      broken(server, ({ send }) => {
        let latest = Promise.resolve();
        return { send: (...args) => (latest = latest.then(() => send(...args))) };
      }),
  ],
  'cuts a large reply short': [
    'large values',
    (server) =>
      broken(server, ({ send }) => ({
        send: async (...args) => (await send(...args))?.subarray(0, 65_536),
      })),
  ],
  'is stateless and ignores onCancel': [
    'given up',
    (server) => ({
      stateful: false,
      connect: () => ({
        isClosed: false,
        close() {},
        send: async (message) =>
          Buffer.concat(await server.accept({ stateful: false }).handle(Buffer.concat(message))),
      }),
    }),
  ],
};

// Some of these show only by the checks' timeout, so they run side by side.
for (const [fault, [words, create]] of Object.entries(FAULTS)) {
  test(`the checks catch a transport that ${fault}`, async (t) => {
    const { run } = transportChecks.find(({ name }) => name.includes(words));
    await t.notThrowsAsync(run((server) => ({ transport: broken(server, () => ({})) })));
    await t.throwsAsync(run((server) => ({ transport: create(server) })));
  });
}
