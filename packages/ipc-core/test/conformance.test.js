/** Each conformance check must fail for a transport that has the defect which it looks for. */
import { memoryTransport, stringifyProtocol } from '@avrokit/ipc-core';
import { transportChecks } from '@avrokit/ipc-core/conformance';
import { AvroError } from '@avrokit/schema';
import { bytes, gate, hex } from '@avrokit/testing';
import { failure, HELLO, string, timeout } from './calculator.js';
import { changesAfter, handled, PENDING, stateOf, timedTest as test } from './timing.js';

const PASSED = undefined;
const FAILED = 'failed';
const later = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const checkFor = (words) => transportChecks.find(({ name }) => name.includes(words));

/**
 * Returns a function that creates a memory transport for a server. `change` receives each working
 * connection and returns the members to replace.
 */
function changed(change, { stateful = true, ...traits } = {}) {
  return (server) => {
    const inner = memoryTransport(server, { stateful });
    let count = 0;
    function connect(options) {
      const connection = inner.connect(options);
      const working = {
        get isClosed() {
          return connection.isClosed;
        },
        send: (message, exchange) => connection.send(message, exchange),
        close: () => connection.close(),
      };
      const members = change(working, { server, options, index: count++ });
      return Object.create(working, Object.getOwnPropertyDescriptors(members));
    }
    return { stateful, connect, ...traits };
  };
}

const intact = changed(() => ({}));

/**
 * Changes `send`. `around` receives a function that sends the message, the message, and the
 * exchange.
 */
const sending = (around, traits) =>
  changed(
    ({ send }, details) => ({
      send: async (message, exchange) =>
        around(() => send(message, exchange), Buffer.concat(message), exchange, details),
    }),
    traits,
  );

/** Replaces each reply that is exactly `from`, on the connection at `index` or on all of them. */
const replacing = (from, to, index) =>
  sending(async (send, _message, _exchange, details) => {
    const reply = await send();
    const isHit = reply && hex(reply.subarray(0, 99)) === from;
    return isHit && (index ?? details.index) === details.index ? bytes(to) : reply;
  });

const changesEcho = (index) => replacing('00000207', '00000208', index);
const changesWait = replacing('000002', '000004');

/** Applies `corrupt` to each reply whose size is within a range. */
const corrupting = (min, max, corrupt) =>
  sending(async (send) => {
    const reply = await send();
    return reply.length >= min && reply.length <= max ? corrupt(reply) : reply;
  });

function oneAtATime({ send }) {
  let latest = Promise.resolve();
  return { send: (...args) => (latest = latest.then(() => send(...args))) };
}

function reordering({ send }) {
  let count = 0;
  return {
    send: (...args) => (count++ % 2 ? send(...args) : Promise.resolve().then(() => send(...args))),
  };
}

const closingAfter = (ms, traits) =>
  changed(({ close }) => {
    let isClosed = false;
    return {
      get isClosed() {
        return isClosed;
      },
      close() {
        close();
        setTimeout(() => (isClosed = true), ms);
      },
    };
  }, traits);

/** Fails a `wait` call at once, and still delivers it and then cancels it. */
const failsWaitEarly = changed(
  ({ send }) => ({
    send(message, exchange) {
      if (!Buffer.concat(message).includes('\x08wait')) return send(message, exchange);
      setTimeout(() => void send(message, exchange), 1);
      setTimeout(() => exchange.onCancel(), 2);
      return Promise.reject(new Error('lost'));
    },
  }),
  { stateful: false },
);

const isNote = (message) => message.includes('\x08note');
const twice = (send) => send().then(send);

/**
 * Runs a check to its end. It returns `PASSED`, `FAILED`, or the error that the check passed on.
 */
async function verdictOf(clock, { name, run }, create) {
  const running = handled(run((server) => ({ transport: create(server) })));
  await clock.runAllAsync();
  const state = await stateOf(running);
  return state === `TRANSPORT_FAILED: the transport fails the check: ${name}` ? FAILED : state;
}

test('these are the checks', (t) => {
  t.deepEqual(
    transportChecks.map(({ name }) => name),
    [
      'answers a ping',
      'carries empty, small and large values',
      'carries metadata both ways',
      'carries a declared error',
      'gives each of many calls its own reply',
      'lets a call overtake a slow one',
      'delivers a one-way message',
      'does not wait for the handler of a one-way message',
      'delivers messages once each, and in order if it is stateful',
      'fails a call whose connection is lost, does not send it again, and recovers',
      'closes both ends of a stateful connection',
      'says that a stateful connection is closed',
      'tells the handler of a call that is given up',
      'stays usable after a call is aborted',
      'serves a second client that has another version of the protocol',
      'finishes a call in flight when the server closes',
    ],
  );
});

test('the transport that these tests damage passes every check while it is intact', async (t, clock) => {
  for (const check of transportChecks) t.is(await verdictOf(clock, check, intact), PASSED);
});

// Each row has words from the name of a check, a defect, a transport with it, and the verdict.
for (const [words, defect, create, expected = FAILED] of [
  ['a ping', 'never answers', sending(gate)],
  ['large values', 'fills an empty value', replacing('000000', '00000207')],
  ['large values', 'changes a single byte', replacing('00000200', '00000201')],
  ['large values', 'zeroes a byte past 64 KiB', corrupting(65_536, 1e6, (r) => r.fill(0, -1))],
  ['large values', 'zeroes a byte past 2 MiB', corrupting(2 ** 21, 1e9, (r) => r.fill(0, -1))],
  [
    'large values',
    'repeats a block of a large value',
    corrupting(65_536, 1e9, (reply) => reply.copyWithin(2048, 1024, 2048)),
  ],
  [
    'large values',
    'cuts a large reply short',
    corrupting(65_536, 1e9, (reply) => reply.subarray(0, 65_536)),
    /^TRUNCATED: /,
  ],
  ['metadata', 'drops metadata', replacing(`02${string('key')}020700000207`, '00000207')],
  [
    'metadata',
    'changes metadata',
    replacing(`02${string('key')}020700000207`, `02${string('key')}020800000207`),
  ],
  ['declared error', 'loses the error', replacing(`000102${string('no')}`, '0000')],
  ['declared error', 'changes the error', replacing(`000102${string('no')}`, failure('no'))],
  ['many calls', "gives the last call another's reply", replacing('000002c7', '000002c6')],
  [
    'many calls',
    'is stateless and claims to be stateful',
    (server) => ({ ...memoryTransport(server, { stateful: false }), stateful: true }),
    /^(TRUNCATED|INVALID_DATA): /,
  ],
  ['overtake', 'sends one call at a time', changed(oneAtATime)],
  ['overtake', 'changes the reply that overtakes', changesEcho()],
  ['overtake', 'changes the reply that was overtaken', changesWait],
  [
    'delivers a one-way',
    'drops one-way messages',
    sending((send, _, { expectsReply }) => (expectsReply ? send() : undefined)),
  ],
  ['delivers a one-way', 'changes the next reply', changesEcho()],
  [
    'does not wait',
    'waits for the handler',
    changed(({ send }) => ({ send: (message) => send(message, { expectsReply: true }) })),
  ],
  ['does not wait', 'changes the next reply', changesEcho()],
  [
    'once each',
    'sends twice',
    sending((send, message) => (isNote(message) ? twice(send) : send())),
  ],
  [
    'once each',
    'is stateless and sends twice',
    sending((send, message) => (isNote(message) ? twice(send) : send()), { stateful: false }),
  ],
  [
    'once each',
    'drops the last message',
    sending((send, message) => (hex(message).endsWith('6e6f74658e03') ? undefined : send())),
  ],
  ['once each', 'changes the order', changed(reordering)],
  ['is lost', 'never notices the loss', sending((send) => send().catch(gate))],
  ['is lost', 'sends the message again', sending((send) => send().catch(send))],
  [
    'is lost',
    'sends the message again, and still fails',
    sending((send) => send().catch((error) => send().then(() => Promise.reject(error)))),
  ],
  [
    'is lost',
    'reports the loss as a timeout',
    sending((send) => send().catch(() => Promise.reject(new AvroError('TIMEOUT', 'late')))),
  ],
  ['is lost', 'makes up a reply', sending((send) => send().catch(() => bytes('00000207')))],
  ['is lost', 'changes the next reply', changesEcho()],
  [
    'is lost',
    'stays dead and does not say so',
    changed(({ send }) => {
      let failed;
      return {
        send: (...args) => failed ?? send(...args).catch((e) => (failed = Promise.reject(e))),
      };
    }),
    /^INVALID_DATA: the message is malformed$/,
  ],
  ['both ends', 'never closes', changed(() => ({ close() {} }))],
  ['says that', 'never says that it has closed', changed(() => ({ isClosed: false }))],
  ['says that', 'takes more than two seconds to close', closingAfter(2001)],
  [
    'given up',
    'is stateless and ignores onCancel',
    changed(({ send }) => ({ send: (message, exchange) => send(message, { ...exchange }) }), {
      stateful: false,
    }),
  ],
  ['given up', 'fails the call before the abort', failsWaitEarly],
  ['stays usable', 'fails the call before the abort', failsWaitEarly],
  ['stays usable', 'changes the next reply', changesEcho()],
  [
    'stays usable',
    'stops after a cancellation',
    changed(({ send }) => {
      let isStopped = false;
      return {
        send(message, exchange) {
          exchange.onCancel = () => (isStopped = true);
          return isStopped ? Promise.reject(new Error('stopped')) : send(message, exchange);
        },
      };
    }),
    /^TRANSPORT_FAILED: stopped/,
  ],
  ['second client', 'changes the reply to the first client', changesEcho(0)],
  ['second client', 'changes the reply to the second client', changesEcho(1)],
  [
    'second client',
    'cannot carry the text of another protocol',
    sending((send, message) => (message.includes('A later version.') ? gate() : send())),
  ],
  [
    'server closes',
    'hangs up before the last reply',
    sending((send, _message, _exchange, { server }) =>
      Promise.race([send().then((reply) => later(1).then(() => reply)), server.closed]),
    ),
  ],
]) {
  const check = checkFor(words);
  test(`"${check.name}" catches a transport that ${defect}`, async (t, clock) => {
    const verdict = await verdictOf(clock, check, create);
    if (expected === FAILED) t.is(verdict, FAILED);
    else t.regex(verdict, expected);
  });
}

for (const [words, trait, create] of [
  [
    'overtake',
    'declares that its replies are in order',
    changed(oneAtATime, { repliesInOrder: true }),
  ],
  ['once each', 'is stateless and changes the order', changed(reordering, { stateful: false })],
  [
    'once each',
    'delivers messages a moment after it has accepted them',
    changed(({ send }) => ({
      async send(message, exchange) {
        const replying = later(1).then(() => send(message, exchange));
        return exchange.expectsReply ? replying : undefined;
      },
    })),
  ],
  ['says that', 'takes two seconds to close', closingAfter(2000)],
  [
    'says that',
    'is stateless and never closes',
    changed(() => ({ close() {} }), { stateful: false }),
  ],
  ['a ping', 'fails to close', changed(() => ({ close: () => Promise.reject(new Error('no')) }))],
  ['a ping', 'never finishes closing', changed(() => ({ close: gate }))],
]) {
  const check = checkFor(words);
  test(`"${check.name}" accepts a transport that ${trait}`, async (t, clock) => {
    t.is(await verdictOf(clock, check, create), PASSED);
  });
}

test('every check closes what it has opened, and leaves no timer and no running handler', async (t, clock) => {
  for (const { name, run } of transportChecks) {
    const connections = [];
    const closings = [];
    const create = changed((connection, { options }) => {
      connections.push(connection);
      t.true(options.maxMessageBytes >= 1000 && !options.signal.aborted);
      return {};
    });
    const running = run((server) => ({
      transport: create(server),
      close: () => closings.push(server.close()),
    }));
    t.is(await stateOf(running), PASSED, name);
    t.deepEqual(await stateOf(Promise.all(closings)), [undefined], name);
    t.true(connections.length > 0 && connections.every(({ isClosed }) => isClosed), name);
    t.is(clock.countTimers(), 0, name);
  }
});

test('a check gives up after 10 seconds, and then waits until the transport has stopped', async (t, clock) => {
  const stopped = gate();
  let stops = 0;
  function close() {
    stops++;
    return stopped;
  }
  const running = handled(
    checkFor('a ping').run((server) => ({ transport: sending(gate)(server), close })),
  );
  await changesAfter(t, clock, 10_000, () => stops, 1);
  t.is(await stateOf(running), PENDING);
  stopped.open();
  t.is(await stateOf(running), 'TRANSPORT_FAILED: the transport fails the check: answers a ping');
});

test('calls carry the timeout, except one whose handler must learn of an abort', async (t, clock) => {
  for (const [words, expected] of [
    ['stays usable', true],
    ['given up', false],
  ]) {
    const waits = [];
    const create = sending((send, message) => {
      if (message.includes('\x08wait')) waits.push(hex(message).includes(timeout('10000')));
      return send();
    });
    t.deepEqual([await verdictOf(clock, checkFor(words), create), waits], [PASSED, [expected]]);
  }
});

test("the checks' server passes on the turn and the close of a connection", async (t) => {
  const stop = new Error('the server is all that this test needs');
  let server;
  function keep(given) {
    server = given;
    throw stop;
  }
  await t.throwsAsync(checkFor('a ping').run(keep), { is: stop });
  const text = stringifyProtocol(server.protocol);
  const hello = `${HELLO.slice(0, 32)}02${string(text)}${HELLO.slice(34)}`;
  const connection = server.accept({ stateful: true });
  const replying = connection.handle(bytes(`${hello}00${string('echo')}00`), gate());
  t.is(await stateOf(replying), PENDING);
  connection.close();
  t.regex(String(Buffer.concat(await stateOf(replying))), /the client has disconnected$/);
});
