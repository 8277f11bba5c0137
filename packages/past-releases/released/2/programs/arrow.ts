import assert from 'node:assert/strict';
import { type ArrowReader, readArrow, writeArrow } from '@avrokit/arrow';
import { encodeContainer, readContainer } from '@avrokit/container';
import { parseSchema } from '@avrokit/schema';
import { tableFromArrays } from 'apache-arrow';

const id = { name: 'id', type: 'int' } as const;
const row = parseSchema({
  type: 'record',
  name: 'Row',
  fields: [id, { name: 'note', type: ['null', 'string'] }],
});
const rows = [
  { id: 1, note: 'one' },
  { id: 2, note: null },
];
const file = await encodeContainer(row, rows);

const reader: ArrowReader = await readArrow(file);
assert.deepEqual(reader.schema.fields.map(String), ['id: Int32', 'note: Utf8']);
const table = await reader.toTable();
assert.deepEqual([...table.getChild('note')!], ['one', null]);
await reader.close();

const copy = await readContainer(writeArrow(table, { schema: row, codec: 'deflate' }));
assert.deepEqual([copy.codec, await copy.toArray()], ['deflate', rows]);

const readerSchema = parseSchema({ type: 'record', name: 'Row', fields: [id] });
const batches = [];
for await (const batch of await readArrow(file, { readerSchema })) batches.push(batch);
assert.deepEqual(await (await readContainer(writeArrow(batches))).toArray(), [
  { id: 1 },
  { id: 2 },
]);

const foreign = await readContainer(writeArrow(tableFromArrays({ x: Float64Array.of(0.5) })));
assert.deepEqual(await foreign.toArray(), [{ x: 0.5 }]);
