import { parseSchema } from '@avrokit/schema';
import { fixed, record } from '@avrokit/testing';
import test from 'ava';
import { encodes, read, write } from './macros.js';

const tagged = { unions: 'tagged' };
const events = ['null', record('shop.Opened', { id: 'int' }), record('shop.Closed', { id: 'int' })];

encodes(events, { type: 'shop.Closed', value: { id: 1 } }, '04 02', tagged);
encodes(events, null, '00', tagged);
encodes(['null', 'string'], 'a', '02 0261', tagged);

test('defaults and resolved values of a tagged union are tagged', (t) => {
  const definition = record('R', {
    first: ['long', 'double'],
    second: { is: ['int', 'long'], default: 2 },
  });
  t.deepEqual(
    read(definition, '02', { ...tagged, writerSchema: parseSchema(record('R', { first: 'int' })) }),
    { first: { type: 'long', value: 1 }, second: { type: 'int', value: 2 } },
  );
  t.is(write(definition, { first: { type: 'long', value: 1 } }, tagged), '00020004');
});

test('a tagged union rejects any other form, and the error shows the tagged form', (t) => {
  for (const value of [
    { 'shop.Opened': { id: 1 } },
    { type: 'Opened', value: { id: 1 } },
    { type: null },
    { id: 1 },
    'shop.Opened',
  ]) {
    t.throws(() => write(events, value, tagged), {
      message: /labelled like \{ type: "shop.Opened", value: … \}/,
    });
  }
});

test("bytes: 'buffer' decodes Buffers that own their memory", (t) => {
  const definition = record('R', {
    short: 'bytes',
    long: ['null', fixed('F', 100)],
    missing: { is: 'bytes', default: 'hi' },
  });
  const writerSchema = parseSchema(record('R', { short: 'string', long: fixed('F', 100) }));
  const value = read(definition, `046869${'00'.repeat(100)}`, { bytes: 'buffer', writerSchema });
  t.deepEqual(value, {
    short: Buffer.from('hi'),
    long: Buffer.alloc(100),
    missing: Buffer.from('hi'),
  });
  t.deepEqual(
    Object.values(value).map((each) => each.buffer.byteLength),
    [2, 100, 2],
  );
});
