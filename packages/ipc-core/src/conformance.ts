/** Checks that every transport should pass. They need no test runner: a failure is a rejection. */
import { AvroError } from '@avrokit/schema';
import { areBytesEqual } from '@avrokit/schema/internal';
import { type Client, createClient } from './client/client.js';
import { DeclaredError } from './declared-error.js';
import { parseProtocol } from './protocol/parse-protocol.js';
import { createServer, type Server } from './server/server.js';
import type { Transport } from './transport.js';

/** A transport under test, and a way to stop what was started for it. */
export interface TransportUnderTest {
  readonly transport: Transport;
  close?(): unknown;
}

/** One check. Its `run` takes a function that serves a server over the transport under test. */
export interface TransportCheck {
  readonly name: string;
  run(serve: (server: Server) => TransportUnderTest | Promise<TransportUnderTest>): Promise<void>;
}

const definition = {
  protocol: 'Conformance',
  types: [{ type: 'error', name: 'Refusal', fields: [{ name: 'why', type: 'string' }] }],
  messages: {
    echo: { request: [{ name: 'data', type: 'bytes' }], response: 'bytes' },
    wait: { request: [], response: 'int' },
    refuse: { request: [], response: 'null', errors: ['Refusal'] },
    notify: { request: [], response: 'null', 'one-way': true },
  },
} as const;

const protocol = parseProtocol(definition);
const TIMEOUT_MS = 10_000;
const BYTE = Uint8Array.of(7);

interface Scene {
  readonly client: Client<typeof protocol>;
  readonly server: Server;
  readonly transport: Transport;
  /** Resolves once a `wait` or a `notify` has reached its handler. */
  readonly arrived: Promise<void>;
  /** Lets `wait` return. */
  readonly release: () => void;
}

function gate(): [opened: Promise<void>, open: () => void] {
  let open!: () => void;
  return [new Promise((resolve) => (open = resolve)), open];
}

function check(name: string, play: (scene: Scene) => Promise<boolean>): TransportCheck {
  async function run(serve: Parameters<TransportCheck['run']>[0]): Promise<void> {
    const [arrived, arrive] = gate();
    const [released, release] = gate();
    const server = createServer(protocol, {
      echo({ data }, context) {
        Object.assign(context.responseMetadata, context.metadata);
        return data;
      },
      async wait() {
        arrive();
        await released;
        return 1;
      },
      refuse: () => Promise.reject(new DeclaredError('Refusal', { why: 'no' })),
      notify: arrive,
    });
    const served = await serve(server);
    const { transport } = served;
    const client = createClient(protocol, transport, { timeoutMs: TIMEOUT_MS });
    const [expired, expire] = gate();
    const timer = setTimeout(expire, TIMEOUT_MS);
    try {
      const passed = await Promise.race([
        play({ client, server, transport, arrived, release }),
        expired,
      ]);
      if (!passed)
        throw new AvroError('TRANSPORT_FAILED', `the transport fails the check: ${name}`);
    } finally {
      clearTimeout(timer);
      release();
      await client.close();
      await served.close?.();
    }
  }
  return { name, run };
}

async function echoes(client: Scene['client'], data: Uint8Array): Promise<boolean> {
  return areBytesEqual(await client.call('echo', { data }), data);
}

function outcomeOf(call: Promise<unknown>): Promise<unknown> {
  return call.catch((error: AvroError) => error.code);
}

/** The checks. Give each to your test runner as a test of its own. */
export const transportChecks: readonly TransportCheck[] = [
  check('answers a ping', ({ client }) => client.ping().then(() => true)),
  check('carries empty, small and large values', async ({ client }) => {
    for (const length of [0, 1, 70_000, 3_000_000]) {
      if (
        !(await echoes(
          client,
          new Uint8Array(length).map((_, i) => i % 251),
        ))
      )
        return false;
    }
    return true;
  }),
  check('carries metadata both ways', async ({ client }) => {
    let returned: Uint8Array | undefined;
    await client.call(
      'echo',
      { data: BYTE },
      { metadata: { key: BYTE }, onMetadata: ({ key }) => (returned = key) },
    );
    return returned !== undefined && areBytesEqual(returned, BYTE);
  }),
  check(
    'carries a declared error',
    async ({ client }) => (await outcomeOf(client.call('refuse', {}))) === 'DECLARED_ERROR',
  ),
  check('gives each of many calls its own reply', async ({ client }) => {
    const calls = Array.from({ length: 200 }, (_, i) => echoes(client, Uint8Array.of(i)));
    return (await Promise.all(calls)).every(Boolean);
  }),
  check('lets a call overtake a slow one', async ({ client, arrived, release }) => {
    await client.ping();
    const slow = outcomeOf(client.call('wait', {}));
    await arrived;
    const overtook = await echoes(client, BYTE);
    release();
    return overtook && (await slow) === 1;
  }),
  check('delivers a one-way message', async ({ client, arrived }) => {
    await client.ping();
    await client.call('notify', {});
    await arrived;
    return echoes(client, BYTE);
  }),
  check('stays usable after a call is aborted', async ({ client, arrived, release }) => {
    await client.ping();
    const controller = new AbortController();
    const outcome = outcomeOf(client.call('wait', {}, controller));
    await arrived;
    controller.abort();
    release();
    return (await outcome) === 'ABORTED' && echoes(client, BYTE);
  }),
  check(
    'serves a second client that has another version of the protocol',
    async ({ client, transport }) => {
      const other = createClient(
        parseProtocol({ ...definition, doc: 'A later version.' }),
        transport,
      );
      try {
        return (await echoes(client, BYTE)) && (await echoes(other, BYTE));
      } finally {
        await other.close();
      }
    },
  ),
  check(
    'finishes a call in flight when the server closes',
    async ({ client, server, arrived, release }) => {
      const outcome = outcomeOf(client.call('wait', {}));
      await arrived;
      const closing = server.close();
      release();
      await closing;
      return (await outcome) === 1;
    },
  ),
];
