import assert from 'node:assert/strict';
import { once } from 'node:events';
import { Agent, createServer as createHttpServer } from 'node:http';
import { type AddressInfo, createServer as createNetServer, type Server } from 'node:net';
import {
  balancedTransport,
  createClient,
  createServer,
  declaredError,
  type Interceptor,
  isDeclaredError,
  memoryTransport,
  parseProtocol,
  retryInterceptor,
  type Transport,
} from '@avrokit/ipc-core';
import { httpTransport } from '@avrokit/ipc-http';
import { createNodeHandler } from '@avrokit/ipc-http/node';
import { telemetryInterceptor } from '@avrokit/ipc-opentelemetry';
import { attachTcp, type TcpAttachment, tcpTransport } from '@avrokit/ipc-tcp';
import { webSocketTransport } from '@avrokit/ipc-websocket';
import { attachWebSocket } from '@avrokit/ipc-websocket/node';
import { AvroError } from '@avrokit/schema';
import {
  createNoopMeter,
  INVALID_SPAN_CONTEXT,
  type MeterProvider,
  SpanKind,
  type TextMapPropagator,
  trace,
  type TracerProvider,
} from '@opentelemetry/api';

const protocol = parseProtocol({
  protocol: 'Greeter',
  namespace: 'shop',
  types: [{ type: 'error', name: 'Rude', fields: [{ name: 'count', type: 'int' }] }],
  messages: {
    hello: { request: [{ name: 'name', type: 'string' }], response: 'string', errors: ['Rude'] },
  },
});
const serve = (interceptors: Interceptor[] = []) =>
  createServer(
    protocol,
    {
      hello({ name }, { peer }) {
        if (!name) throw declaredError(protocol, 'shop.Rude', { count: 1 });
        return `Hello, ${name}${peer?.identity ? ` from ${peer.identity}` : ''}`;
      },
    },
    { interceptors },
  );
const server = serve();

async function portOf(listener: Server): Promise<number> {
  await once(listener.listen(0, '127.0.0.1'), 'listening');
  return (listener.address() as AddressInfo).port;
}

async function greet(transport: Transport, ...interceptors: Interceptor[]): Promise<string> {
  const client = createClient(protocol, transport, { interceptors });
  try {
    return await client.call('hello', { name: 'Ada' });
  } finally {
    await client.close();
  }
}

// Typed errors.
const local = createClient(protocol, memoryTransport(server, { stateful: false }));
const error: unknown = await local.call('hello', { name: '' }).catch((thrown) => thrown);
assert.ok(isDeclaredError(protocol, error) && isDeclaredError(protocol, error, 'shop.Rude'));
assert.equal(error.value.count satisfies number, 1);
await local.close();

// TCP.
for (const wire of [
  {},
  { framing: 'netty', compression: 'deflate' },
  { framing: 'sasl' },
] as const) {
  const listener = createNetServer();
  const attachment: TcpAttachment = attachTcp(server, listener, { ...wire, maxConcurrentCalls: 2 });
  const port = await portOf(listener);
  assert.equal(
    await greet(
      tcpTransport({ ...wire, host: '127.0.0.1', port, connectTimeoutMs: 60_000, retryDelayMs: 1 }),
    ),
    'Hello, Ada',
  );
  await attachment.close();
  listener.close();
}
const guarded = createNetServer();
attachTcp(server, guarded, {
  framing: 'sasl',
  authenticate: ({ username, password }) => password === 'secret' && username,
});
const sasl = {
  framing: 'sasl',
  host: '127.0.0.1',
  port: await portOf(guarded),
  maxRetries: 0,
} as const;
assert.equal(
  await greet(tcpTransport({ ...sasl, auth: { username: 'bob', password: 'secret' } })),
  'Hello, Ada from bob',
);
await assert.rejects(
  greet(tcpTransport({ ...sasl, auth: { username: 'bob', password: 'guess' } })),
  { code: 'TRANSPORT_FAILED', didNotRun: true },
);

// The options of HTTP and WebSocket.
const http = createHttpServer(createNodeHandler(server));
attachWebSocket(server, http);
const url = `http://127.0.0.1:${await portOf(http)}/`;
const seen: Interceptor = async (call, next) => `${await next()} ${call.protocol} ${call.target}`;
assert.equal(
  await greet(httpTransport(url, { maxConnections: 1 }), seen),
  `Hello, Ada shop.Greeter ${url}`,
);
assert.equal(await greet(httpTransport(url, { agent: new Agent() })), 'Hello, Ada');
assert.equal(await greet(webSocketTransport(url, { connectTimeoutMs: 60_000 })), 'Hello, Ada');

// Retries and balancing.
function failingAtFirst(failures: number): Transport {
  const working = memoryTransport(server);
  return {
    stateful: true,
    target: 'flaky',
    connect(options) {
      if (failures-- > 0) throw new AvroError('TRANSPORT_FAILED', 'not yet');
      return working.connect(options);
    },
  };
}
const retrying = retryInterceptor({ idempotent: ['hello'], maxRetries: 2, retryDelayMs: 1 });
assert.equal(await greet(failingAtFirst(2), retrying), 'Hello, Ada');
await assert.rejects(greet(failingAtFirst(3), retrying), {
  code: 'TRANSPORT_FAILED',
  didNotRun: true,
});
assert.equal(
  await greet(balancedTransport([failingAtFirst(Infinity), httpTransport(url)])),
  'Hello, Ada',
);
await assert.rejects(
  greet(httpTransport(url, { fetch: async () => new Response('', { status: 502 }) })),
  { code: 'TRANSPORT_FAILED', status: 502 },
);

// OpenTelemetry.
const telemetry: string[] = [];
const tracerProvider: TracerProvider = {
  getTracer: () =>
    Object.assign(Object.create(trace.getTracer('none')), {
      startSpan(name: string, { kind }: { kind: SpanKind }) {
        telemetry.push(`${SpanKind[kind]} ${name}`);
        return trace.wrapSpanContext(INVALID_SPAN_CONTEXT);
      },
    }),
};
const meterProvider: MeterProvider = {
  getMeter: () =>
    Object.assign(Object.create(createNoopMeter()), {
      createHistogram: (name: string) => ({
        record: (_: number, attributes: Record<string, string>) =>
          telemetry.push(`${name} ${attributes['rpc.status_code']}`),
      }),
    }),
};
const propagator: TextMapPropagator = {
  fields: () => ['trace'],
  inject: (_, carrier, setter) => setter.set(carrier, 'trace', 'abc'),
  extract(context, carrier, getter) {
    telemetry.push(`trace ${getter.get(carrier, 'trace')}`);
    return context;
  },
};
const tracing = telemetryInterceptor({ tracerProvider, meterProvider, propagator });
assert.equal(await greet(memoryTransport(serve([tracing])), tracing), 'Hello, Ada');
assert.deepEqual(telemetry, [
  'CLIENT shop.Greeter/hello',
  'trace abc',
  'SERVER shop.Greeter/hello',
  'rpc.server.call.duration OK',
  'rpc.client.call.duration OK',
]);

await server.close();
guarded.close();
http.close();
