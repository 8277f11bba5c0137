import assert from 'node:assert/strict';
import { decode, encode } from '@avrokit/binary';
import { generateTypes } from '@avrokit/codegen';
import { parseIdl } from '@avrokit/idl';
import { createClient, createServer, memoryTransport } from '@avrokit/ipc-core';
import {
  type GreeterClient,
  type GreeterHandlers,
  GreeterProtocol,
  type User,
  UserSchema,
} from './generated.js';

const user: User = decode(UserSchema, encode(UserSchema, { id: 1, name: 'a', born: '2000-01-31' }));
assert.equal(user.born, '2000-01-31');

const handlers: GreeterHandlers = { hello: ({ name }) => ({ text: name, sent: new Date(5) }) };
const client: GreeterClient = createClient(
  GreeterProtocol,
  memoryTransport(createServer(GreeterProtocol, handlers)),
);
assert.deepEqual(await client.call('hello', { name: 'Ada' }), { text: 'Ada', sent: new Date(5) });
await client.close();

const { json, kind } = parseIdl('record Point { int x; }');
assert.match(
  generateTypes([{ path: 'point.avdl', definition: json, idlKind: kind }]),
  /PointSchema/,
);
