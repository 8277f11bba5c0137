import {
  balancedTransport,
  createClient,
  memoryTransport,
  retryInterceptor,
} from '@avrokit/ipc-core';
import { transportChecks } from '@avrokit/ipc-core/conformance';
import { AvroError } from '@avrokit/schema';
import { until } from '@avrokit/testing';
import { connect, createService, protocol } from '@avrokit/testing/service';
import test from 'ava';

/** A stateless transport whose next sends fail with `failures`, in turn. */
function failing(server, failures, target) {
  const inner = memoryTransport(server, { stateful: false });
  function connect(options) {
    const connection = inner.connect(options);
    const send = (...args) =>
      failures.length > 0 ? Promise.reject(failures.shift()) : connection.send(...args);
    return { isClosed: false, close() {}, send };
  }
  return { stateful: false, target, connect };
}

const refused = (status) =>
  new AvroError('TRANSPORT_FAILED', 'refused', { didNotRun: true, status });
const lost = (status) => new AvroError('TRANSPORT_FAILED', 'lost', { status });
const echo = (client, options) => client.call('echo', { text: 'a' }, options);

for (const [name, failures, idempotent, expected] of [
  ['repeats a call that did not run', [refused(), refused(429)], [], 'a'],
  ['does not repeat one that may have', [lost()], [], { message: 'lost', didNotRun: undefined }],
  ['repeats an idempotent one', [lost(), lost(503)], ['echo'], 'a'],
  [
    'does not repeat what time will not mend',
    [refused(401)],
    ['echo'],
    { status: 401, didNotRun: true },
  ],
  ['stops after maxRetries', [refused(), refused(), refused()], [], { didNotRun: true }],
  [
    'remembers that an earlier attempt may have run',
    [lost(), refused(), refused()],
    ['echo'],
    { message: 'refused', didNotRun: undefined },
  ],
]) {
  test(`the retry interceptor ${name}`, async (t) => {
    const interceptors = [retryInterceptor({ idempotent, maxRetries: 2, retryDelayMs: 1 })];
    const call = echo(connect(t, failing(createService().server, failures), { interceptors }));
    if (expected === 'a') t.is(await call, 'a');
    else t.like(await t.throwsAsync(call), expected);
  });
}

test("retries end at the call's timeout", async (t) => {
  const interceptors = [retryInterceptor({ retryDelayMs: 60_000 })];
  const client = connect(t, failing(createService().server, [refused()]), { interceptors });
  t.like(await t.throwsAsync(echo(client, { timeoutMs: 20 })), {
    code: 'TIMEOUT',
    didNotRun: true,
  });
});

test('a balanced transport passes the checks', async (t) => {
  for (const { name, run } of transportChecks) {
    await t.notThrowsAsync(
      run((server) => ({
        transport: balancedTransport([memoryTransport(server), memoryTransport(server)]),
      })),
      name,
    );
  }
});

test('calls take turns, avoid a busy server, and pass a closing one by', async (t) => {
  const services = [createService(), createService(), createService()];
  const client = connect(
    t,
    balancedTransport(services.map(({ server }) => memoryTransport(server))),
  );
  const counts = () => services.map(({ contexts }) => contexts.length);
  for (let i = 0; i < 6; i++) await echo(client);
  t.deepEqual(counts(), [2, 2, 2]);
  const held = client.call('hold', {});
  for (let i = 0; i < 4; i++) await echo(client);
  t.deepEqual(counts(), [3, 4, 4]);
  services[0].release();
  await held;
  await services[1].server.close();
  for (let i = 0; i < 4; i++) await echo(client);
  t.deepEqual(counts(), [5, 4, 6]);
});

test('a call that may have run goes to no other server, and the failed one returns after a ping', async (t) => {
  const services = [createService(), createService()];
  const targets = [];
  const noteTarget = (call, next) => next().finally(() => targets.push(call.target));
  const transport = balancedTransport([
    failing(services[0].server, [lost()], 'first'),
    failing(services[1].server, [], 'second'),
  ]);
  const client = connect(t, transport, { interceptors: [noteTarget] });
  await t.throwsAsync(echo(client), { message: 'lost' });
  t.is(services[1].contexts.length, 0);
  await until(() => echo(client).then(() => targets.at(-1) === 'first'));
  t.deepEqual(targets.slice(0, 2), ['first', 'second']);
});

test('with every server dead, a call fails and did not run', async (t) => {
  const dead = { stateful: true, connect: () => Promise.reject(new Error('refused')) };
  t.like(await t.throwsAsync(echo(createClient(protocol, balancedTransport([dead, dead])))), {
    code: 'TRANSPORT_FAILED',
    didNotRun: true,
  });
  t.throws(() => balancedTransport([]), { code: 'INVALID_ARGUMENT' });
});
