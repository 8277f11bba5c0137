import { compile, EQUAL, scratchFolder } from '@avrokit/testing';
import test from 'ava';

const columns = Array.from({ length: 200 }, (_, i) => [
  `c${i}`,
  ...[
    ['"int"', 'number'],
    ['["null","string"]', 'string | null'],
  ][i % 2],
]);

const source = `
import { decode, encode } from '@avrokit/binary';
import { parseSchema, standardLogicalTypes, type Infer, type InferInput, type LogicalType, type Schema } from '@avrokit/schema';
${EQUAL}
const user = parseSchema({ type: 'record', name: 'User', namespace: 'a.b', fields: [
  { name: 'id', type: 'long' },
  { name: 'email', type: ['null', 'string'] },
  { name: 'role', type: { type: 'enum', name: 'Role', symbols: ['A', 'B'] }, default: 'A' },
  { name: 'roles', type: { type: 'array', items: 'a.b.Role' } },
  { name: 'hash', type: { type: 'map', values: { type: 'fixed', name: 'x.Hash', size: 4 } } },
  { name: 'either', type: ['string', { type: 'Role' }, 'null'] },
  { name: 'boss', type: ['null', 'User'] },
] });
type Either = { string: string } | { 'a.b.Role': 'A' | 'B' } | null;
interface User { id: number | bigint; email: string | null; role: 'A' | 'B'; roles: ('A' | 'B')[]; hash: { [key: string]: Uint8Array }; either: Either; boss: User | null }
interface UserInput { id: number | bigint; email?: string | null; role?: 'A' | 'B'; roles: readonly ('A' | 'B')[]; hash: { [key: string]: Uint8Array }; either?: { string: string; 'a.b.Role'?: never } | { 'a.b.Role': 'A' | 'B'; string?: never } | null; boss?: UserInput | null }
same<Infer<typeof user>, User>(true);
same<InferInput<typeof user>, UserInput>(true);
same<Infer<typeof user>, UserInput>(false);
export const decoded: User = decode(user, encode(user, { id: 1, roles: [], hash: {} }));
// @ts-expect-error a required field is missing
encode(user, { roles: [], hash: {} });
// @ts-expect-error not a symbol
encode(user, { id: 1, roles: ['C'], hash: {} });
// @ts-expect-error two labels
encode(user, { id: 1, roles: [], hash: {}, either: { string: 'a', 'a.b.Role': 'A' } });
export const again = encode(user, decoded);
export const untyped: Schema = user;

const tree = parseSchema({ type: 'record', name: 'T', fields: [{ name: 'kids', type: { type: 'array', items: 'T' } }, { name: 'e', type: { type: 'record', name: 'n.E', fields: [] } }] });
interface Tree { kids: Tree[]; e: {} }
same<Infer<typeof tree>, Tree>(true);

same<Infer<'long', { long: 'bigint' }>, bigint>(true);
same<Infer<'long', { long: 'number' }>, number>(true);
same<InferInput<'long', { long: 'number' }>, number | bigint>(true);
same<Infer<['int', 'long']>, { int: number } | { long: number | bigint }>(true);
same<Infer<['int', 'long'], { unions: 'bare' }>, number | bigint>(true);
same<Infer<['null', 'int'], { unions: 'wrapped' }>, null | { int: number }>(true);
same<Infer<['boolean', 'int', 'bytes']>, boolean | number | Uint8Array>(true);
same<Infer<[]>, never>(true);
same<Infer<['null', 'int', 'float'], { unions: 'tagged' }>, null | { type: 'int'; value: number } | { type: 'float'; value: number }>(true);
same<Infer<['null', 'int'], { unions: 'tagged' }>, null | number>(true);

const logicalTypes = standardLogicalTypes;
type On = { logicalTypes: typeof logicalTypes };
const time = parseSchema(['double', { type: 'long', logicalType: 'timestamp-millis' }], { logicalTypes });
same<Infer<typeof time>, number | Date>(true);
same<Infer<{ type: 'long'; logicalType: 'timestamp-millis' }>, number | bigint>(true);
same<InferInput<{ type: 'long'; logicalType: 'timestamp-micros' }, On>, string | Date>(true);
same<Infer<{ type: 'long'; logicalType: 'timestamp-nanos' }, On>, string>(true);
same<InferInput<{ type: 'long'; logicalType: 'local-timestamp-nanos' }, On>, string>(true);
same<Infer<{ type: 'string'; logicalType: 'date' }, On>, string>(true);
same<Infer<{ type: 'long'; logicalType: 'date' }, On>, number | bigint>(true);
same<Infer<{ type: 'bytes'; logicalType: 'decimal'; precision: 4 }, On>, string>(true);
same<Infer<{ type: 'bytes'; logicalType: 'decimal' }, On>, Uint8Array>(true);
same<Infer<{ type: 'fixed'; name: 'D'; size: 12; logicalType: 'duration' }, On>, { months: number; days: number; milliseconds: number }>(true);
same<Infer<{ type: 'fixed'; name: 'D'; size: 11; logicalType: 'duration' }, On>, Uint8Array>(true);
same<Infer<['string', { type: 'int'; logicalType: 'date' }], On>, { string: string } | { int: string }>(true);

const flag = { name: 'flag', baseTypes: ['int'], kind: 'boolean', bind: () => ({ fromBase: (n: number) => n > 0, toBase: (on: boolean) => +on }) } as const satisfies LogicalType<boolean>;
const flagged = parseSchema({ type: 'int', logicalType: 'flag' }, { logicalTypes: [...logicalTypes, flag] });
same<Infer<typeof flagged>, boolean>(true);

const team = parseSchema({ type: 'map', values: 'a.b.Role' }, { references: [user] });
same<Infer<typeof team>, { [key: string]: 'A' | 'B' }>(true);
const ids = parseSchema('a.b.User', { references: [user], long: 'bigint' });
same<Infer<typeof ids>['id'], bigint>(true);

const [fromText, fromAny] = [parseSchema('{"type":"int"}'), parseSchema(JSON.parse('"int"'))];
same<Infer<typeof fromText>, unknown>(true);
same<Infer<typeof fromAny>, unknown>(true);
const widened = { type: 'record', name: 'R', fields: [{ name: 'a', type: 'int' }] };
const fromWidened = parseSchema(widened);
same<Infer<typeof fromWidened>, unknown>(true);

const fragment = { type: 'long', logicalType: 'timestamp-millis' };
const withFragment = parseSchema({ type: 'record', name: 'R', fields: [{ name: 'at', type: fragment }] }, { logicalTypes });
same<Infer<typeof withFragment>, { at: unknown }>(true);
same<Infer<{ type: 'long'; logicalType: string }, On>, unknown>(true);
same<Infer<{ type: 'long'; logicalType: 'timestamp-millis' }, Partial<On>>, Date | number | bigint>(true);

const wide = parseSchema({ type: 'record', name: 'Wide', fields: [${columns.map(([name, type]) => `{ name: '${name}', type: ${type} }`)}] });
same<Infer<typeof wide>, { ${columns.map(([name, , type]) => `${name}: ${type}`)} }>(true);
same<InferInput<typeof wide>, { ${columns.map(([name, , type], i) => `${name}${i % 2 ? '?' : ''}: ${type}`)} }>(true);
`;

test('Infer and InferInput give exact types', (t) => {
  t.deepEqual(compile(scratchFolder(t), { 'types.ts': source }), []);
});
