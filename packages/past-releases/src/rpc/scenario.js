/**
 * The service and the calls of the recorded conversations. The recorder runs them with a release,
 * and the tests run them with the current code. A change here invalidates the recordings, so add
 * a new conversation instead of editing an existing one.
 */
import { once } from 'node:events';

const nameParameter = { name: 'name', type: 'string' };
const takesNothing = { request: [], response: 'string' };

function defineProtocol(greetingFields, ownMessages) {
  return {
    protocol: 'Greeter',
    namespace: 'shop',
    types: [
      { type: 'record', name: 'Greeting', fields: greetingFields },
      { type: 'error', name: 'Rude', fields: [{ name: 'reason', type: 'string' }] },
    ],
    messages: {
      greet: { request: [nameParameter], response: 'Greeting', errors: ['Rude'] },
      log: { request: [{ name: 'line', type: 'string' }], response: 'null', 'one-way': true },
      crash: takesNothing,
      wait: takesNothing,
      release: takesNothing,
      hang: takesNothing,
      drain: takesNothing,
      ...ownMessages,
    },
  };
}

// The two ends have different versions of the protocol, so that they must exchange the texts.
const text = { name: 'text', type: 'string' };
export const CLIENT_PROTOCOL = defineProtocol([text], { removed: takesNothing });
export const SERVER_PROTOCOL = defineProtocol([{ name: 'length', type: 'int' }, text], {});

/** The messages whose handlers do not return until the call is cancelled. */
export const ENDLESS_MESSAGES = ['hang', 'drain'];

/** The messages whose handlers must have started before the conversation continues. */
export const SLOW_MESSAGES = ['wait', ...ENDLESS_MESSAGES];

/** Named events that can be awaited before or after they happen. */
export function createMilestones() {
  const milestones = new Map();
  function get(name) {
    if (!milestones.has(name)) {
      let resolve;
      const promise = new Promise((given) => (resolve = given));
      milestones.set(name, { promise, resolve });
    }
    return milestones.get(name);
  }
  return { reach: (name) => get(name).resolve(), reached: (name) => get(name).promise };
}

/**
 * Creates the server with a given copy of `@avrokit/ipc-core`. Each handler reaches the milestone
 * of its own name when it starts. `handled` lists the calls that reached a handler.
 */
export function createService({ createServer, DeclaredError, parseProtocol }, milestones) {
  const handled = [];
  async function waitUntilCancelled(_, { signal }) {
    await once(signal, 'abort');
    milestones.reach('cancelled');
    return 'too late';
  }
  const handlers = {
    greet({ name }, { metadata, responseMetadata }) {
      if (!name) throw new DeclaredError('shop.Rude', { reason: 'no name' });
      if (metadata.tenant) responseMetadata.billed = metadata.tenant;
      return { text: `Hello, ${name}`, length: name.length };
    },
    log() {},
    crash() {
      throw new Error('a secret');
    },
    wait: () => milestones.reached('release').then(() => 'waited'),
    release: () => 'released',
    hang: waitUntilCancelled,
    // This call stays in flight, so the closing server keeps the connection open.
    drain(params, context) {
      void server.close({ timeoutMs: 600_000 });
      return waitUntilCancelled(params, context);
    },
  };
  function observe(call, next) {
    handled.push([call.message, ...Object.values(call.params)].join(':'));
    setImmediate(milestones.reach, call.message);
    return next();
  }
  const options = { interceptors: [observe], onError() {} };
  const server = createServer(parseProtocol(SERVER_PROTOCOL), handlers, options);
  return { server, handled };
}

/** Describes the end of a call as JSON. */
async function outcomeOf(call) {
  try {
    return { response: (await call) ?? null };
  } catch ({ code, typeName, value, reason, didNotRun }) {
    if (typeName) return { code, typeName, value };
    return { code, ...(code === 'REMOTE_ERROR' && { reason }), ...(didNotRun && { didNotRun }) };
  }
}

/** Each conversation makes calls with a client, closes it, and returns the outcomes by name. */
export const CONVERSATIONS = {
  async calls(client, milestones, { canCancel }) {
    const seen = {};
    const options = {
      metadata: { tenant: 'acme' },
      onMetadata: ({ billed }) => (seen.metadata = new TextDecoder().decode(billed)),
      timeoutMs: 600_000,
    };
    seen.first = await outcomeOf(client.call('greet', { name: 'Ada' }, options));
    seen.second = await outcomeOf(client.call('greet', { name: 'Zoë' }));
    seen.declaredError = await outcomeOf(client.call('greet', { name: '' }));
    seen.systemError = await outcomeOf(client.call('crash', {}));
    seen.unknownMessage = await outcomeOf(client.call('removed', {}));
    seen.ping = await outcomeOf(client.ping());

    const waiting = outcomeOf(client.call('wait', {}));
    await Promise.race([milestones.reached('wait'), waiting]);
    seen.overtaking = await outcomeOf(client.call('release', {}));
    seen.overtaken = await waiting;

    if (canCancel) {
      const controller = new AbortController();
      const hanging = outcomeOf(client.call('hang', {}, { signal: controller.signal }));
      await Promise.race([milestones.reached('hang'), hanging]);
      controller.abort();
      seen.cancelled = await hanging;
      if (seen.cancelled.code === 'ABORTED') await milestones.reached('cancelled');
    }

    seen.oneWay = await outcomeOf(client.call('log', { line: 'bye' }));
    seen.close = await outcomeOf(client.close());
    return seen;
  },

  async shutdown(client, milestones) {
    const seen = { ping: await outcomeOf(client.ping()) };
    const draining = outcomeOf(client.call('drain', {}));
    await Promise.race([milestones.reached('drain'), draining]);
    seen.refused = await outcomeOf(client.call('greet', { name: 'Late' }));
    seen.close = await outcomeOf(client.close());
    return seen;
  },
};
