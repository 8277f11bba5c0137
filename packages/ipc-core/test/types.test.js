import { compile, EQUAL, scratchFolder } from '@avrokit/testing';
import test from 'ava';
import { definition } from './hello-world.js';

test('a protocol literal types handlers and calls', (t) => {
  const source = `
    import { createClient, createServer, declaredError, isDeclaredError, memoryTransport, parseProtocol, type Protocol } from '@avrokit/ipc-core';
    ${EQUAL}
    const protocol = parseProtocol(${JSON.stringify(definition)}, { long: 'bigint' });
    const server = createServer(protocol, {
      hello: async (params) => (same<typeof params, { greeting: { message: string } }>(true), params.greeting),
      wave: ({ times }) => same<typeof times, bigint>(true),
    });
    // @ts-expect-error a handler is missing
    createServer(protocol, { wave() {} });
    // @ts-expect-error the response is wrong
    createServer(protocol, { wave() {}, hello: () => ({ message: 1 }) });
    const client = createClient(protocol, memoryTransport(server));
    const reply = await client.call('hello', { greeting: { message: 'hi' } });
    same<typeof reply, { message: string }>(true);
    await client.call('wave');
    // @ts-expect-error a parameter is required
    await client.call('hello');
    // @ts-expect-error there is no such message
    await client.call('bye', {});
    // @ts-expect-error a parameter is wrong
    await client.call('hello', { greeting: 'hi' });
    const caught: unknown = declaredError(protocol, 'com.acme.Curse', { message: 'no' });
    if (isDeclaredError(protocol, caught, 'com.acme.Curse')) same<typeof caught.value, { message: string }>(true);
    if (isDeclaredError(protocol, caught)) same<typeof caught.typeName, 'com.acme.Curse'>(true);
    // @ts-expect-error the name is misspelt
    declaredError(protocol, 'com.acme.Cures', { message: 'no' });
    // @ts-expect-error the value is wrong
    declaredError(protocol, 'com.acme.Curse', { message: 1 });
    const untyped: Protocol = parseProtocol('{}');
    await createClient(untyped, memoryTransport(createServer(untyped, { any: () => 1 }))).call('any', { a: 1 });`;
  t.deepEqual(compile(scratchFolder(t), { 'rpc.ts': source }), []);
});
