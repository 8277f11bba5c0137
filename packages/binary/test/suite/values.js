import {
  ByteWriter,
  createDecoder,
  createEncoder,
  createValueWriter,
  decode,
  decodeSingleObject,
  encode,
  encodeSingleObject,
} from '@avrokit/binary';
import { fingerprint64, parseSchema } from '@avrokit/schema';
import { array, bytes, enumOf, fixed, hex, map, record, varint } from '@avrokit/testing';
import test from 'ava';
import { encodes, read, write } from './macros.js';

// The examples of the specification.
for (const [value, text] of [
  [0, '00'],
  [-1, '01'],
  [1, '02'],
  [-2, '03'],
  [2, '04'],
  [-64, '7f'],
  [64, '8001'],
]) {
  encodes('int', value, text);
  encodes('long', value, text);
}
encodes('string', 'foo', '06 66 6f 6f');
encodes(record('test', { a: 'long', b: 'string' }), { a: 27, b: 'foo' }, '36 06 66 6f 6f');
encodes(enumOf('Foo', ['A', 'B', 'C', 'D']), 'D', '06');
encodes(array('long'), [3, 27], '04 06 36 00');
encodes(['string', 'null'], null, '02');
encodes(['string', 'null'], 'a', '00 02 61');
encodes(
  record('LongList', { value: 'long', next: ['LongList', 'null'] }),
  { value: 1, next: { value: 2, next: null } },
  '02 00 04 02',
);

encodes('null', null, '');
encodes('boolean', true, '01');
encodes('int', 2 ** 31 - 1, 'feffffff0f');
encodes('int', -(2 ** 31), 'ffffffff0f');
encodes('long', -4503599627372499, 'a59f808080808010');
encodes('long', 9007199254740993n, '8280808080808020');
encodes('long', 2n ** 63n - 1n, 'feffffffffffffffff01');
encodes('long', -(2n ** 63n), 'ffffffffffffffffff01');
encodes('float', 1.5, '0000c03f');
encodes('float', NaN, '0000c07f');
encodes('double', -0, '0000000000000080');
encodes('double', NaN, '000000000000f87f');
encodes('bytes', bytes('ff00'), '04 ff00');
encodes(fixed('F', 2), bytes('0102'), '0102');
encodes(map('int'), {}, '00');
encodes(map('int'), JSON.parse('{"__proto__":1}'), '02 12 5f5f70726f746f5f5f 02 00');
encodes(
  record('R', JSON.parse('{"__proto__":"int","constructor":"int"}')),
  JSON.parse('{"__proto__":1,"constructor":2}'),
  '02 04',
);
encodes(
  ['null', 'boolean', 'long', 'string', 'bytes', array('int'), map('int')],
  [1],
  '0a 02 02 00',
);
encodes([record('A', { x: 'int' }), record('B', { x: 'int' })], { B: { x: 7 } }, '02 0e');
encodes(['null', 'int'], { int: 1 }, '02 02', { unions: 'wrapped' });
encodes(
  [record('A', { x: 'int' }), record('B', { x: 'int', y: 'int' })],
  { x: 1, y: 2 },
  '02 02 04',
  {
    unions: 'bare',
  },
);
encodes(['float', 'double'], 0.1, '02 9a9999999999b93f', { unions: 'bare' });
encodes(['float', 'double'], 0.5, '00 0000003f', { unions: 'bare' });
encodes(['int', 'long'], 2 ** 31, '02 8080808010', { unions: 'bare' });

test('longs are exact beside every power of two', (t) => {
  for (let bits = 0n; bits < 63n; bits++) {
    for (const value of [-1n, 0n, 1n].flatMap((step) => [
      2n ** bits + step,
      -(2n ** bits) + step,
    ])) {
      const auto = Number.isSafeInteger(Number(value)) ? Number(value) : value;
      t.is(write('long', value), varint(value));
      t.is(write('long', auto), varint(value));
      t.is(read('long', varint(value)), auto);
      t.is(read('long', varint(value), { long: 'bigint' }), value);
    }
  }
  t.is(read('long', varint(2n ** 53n - 1n), { long: 'number' }), 2 ** 53 - 1);
  t.throws(() => read('long', varint(2n ** 53n), { long: 'number' }), { message: /past 2\^53/ });
});

test('reads padded varints, negative block counts and repeated keys', (t) => {
  t.is(read('int', '82 80 80 80 80 00'), 1);
  t.is(read('long', '81 80 80 80 80 80 80 80 80 00'), -1);
  t.is(read('long', '80 80 80 80 80 00'), 0);
  t.is(read(['null', 'string'], '8200 8200 61'), 'a');
  t.deepEqual(read(array('int'), '03 04 0204 02 06 00'), [1, 2, 3]);
  t.deepEqual(read(array('float'), '01 08 0000c03f 02 0000003f 00'), [1.5, 0.5]);
  t.deepEqual(read(map('int'), '01 06 026102 02 026104 00'), { a: 2 });
});

test('fills missing fields', (t) => {
  const definition = record('R', {
    a: { is: 'int', default: 3 },
    b: ['int', 'null'],
    toString: ['null', 'int'],
    c: { is: ['int', 'long'], default: 1 },
  });
  t.is(write(definition, { b: undefined }), '0602000002');
});

test('collections and bytes are correct on both sides of each size at which the code path changes', (t) => {
  const varints = Array.from({ length: 251 }, (_, i) => varint(i));
  for (const length of [1, 16, 17, 23, 24, 63, 64, 65, 4096, 4097, 8192, 8193, 70_000]) {
    const numbers = Array.from({ length }, (_, i) => i % 251);
    const keys = numbers.map((_, i) => `k${i}`);
    for (const [definition, value, body] of [
      [array('double'), numbers, `${hex(new Float64Array(numbers).buffer)}00`],
      [array('float'), numbers, `${hex(new Float32Array(numbers).buffer)}00`],
      [array('int'), numbers, `${numbers.map((number) => varints[number]).join('')}00`],
      ['bytes', Uint8Array.from(numbers), hex(numbers)],
      [
        map('null'),
        Object.fromEntries(keys.map((key) => [key, null])),
        `${keys.map((key) => varints[key.length] + hex(key)).join('')}00`,
      ],
    ]) {
      t.true(write(definition, value) === varint(length) + body);
      t.true(JSON.stringify(read(definition, varint(length) + body)) === JSON.stringify(value));
    }
  }
});

test('records are correct on both sides of the width at which they are split', (t) => {
  for (const width of [100, 101, 250, 1500]) {
    const names = Array.from({ length: width }, (_, i) => (i === 7 ? '__proto__' : `f${i}`));
    const definition = record(
      'R',
      Object.fromEntries(names.map((name) => [name, ['null', 'int']])),
    );
    const value = Object.fromEntries(names.map((name, i) => [name, i % 3 ? i : null]));
    const text = names.map((_, i) => (i % 3 ? `02${varint(i)}` : '00')).join('');
    t.is(write(definition, value), text);
    t.deepEqual(Object.entries(read(definition, text)), Object.entries(value));
  }
});

test('a value is written correctly wherever the end of a slab falls in it', (t) => {
  const definition = record('R', {
    a: 'double',
    b: ['null', 'string'],
    c: 'long',
    d: ['null', 'long'],
    e: array('long'),
    f: 'boolean',
  });
  const min = -(2n ** 63n);
  const value = { a: 0, b: 'é', c: min, d: min, e: [min], f: true };
  const schema = parseSchema(definition);
  const padding = parseSchema('bytes');
  for (let left = 0; left < 100; left++) {
    const writer = new ByteWriter();
    writer.writeInt(0);
    createValueWriter(padding)(writer, new Uint8Array(65_536 - 4 - left));
    createValueWriter(schema)(writer, value);
    t.is(
      hex(writer.take().subarray(65_536 - left)),
      `${'00'.repeat(8)}0204c3a9${varint(min)}02${varint(min)}02${varint(min)}0001`,
    );
  }
});

test('results stay intact after later calls, and after their input changes', (t) => {
  const schema = parseSchema('bytes');
  const values = Array.from({ length: 3000 }, (_, i) => new Uint8Array(i % 300).fill(i));
  const encoded = values.map(createEncoder(schema));
  const decoded = encoded.map(createDecoder(schema));
  for (const message of encoded) message.fill(0);
  t.is(decoded.map(hex).join(), values.map(hex).join());
});

test("results stay intact if another result's buffer is transferred", (t) => {
  const schema = parseSchema('int');
  const first = encode(schema, 1);
  const second = encode(schema, 2);
  try {
    structuredClone(first, { transfer: [first.buffer] });
  } catch (error) {
    t.is(error.name, 'DataCloneError');
  }
  t.deepEqual([hex(second), hex(encode(schema, 3))], ['04', '06']);
});

test('a huge value leaves no huge buffer behind', (t) => {
  const schema = parseSchema('string');
  t.true(encode(schema, 'x'.repeat(3e6)).buffer.byteLength < 3.1e6);
  t.true(encode(schema, 'x').buffer.byteLength <= 65_536);
});

test('a getter may call the encoder that is reading it', (t) => {
  const encoder = createEncoder(parseSchema(record('R', { a: 'string', b: 'bytes' })));
  const value = {
    a: 'x',
    get b() {
      return encoder({ a: 'y', b: bytes('07') });
    },
  };
  t.is(hex(encoder(value)), '02780802790207');
});

test('text from a lenient schema is never run as code', (t) => {
  for (const text of [
    '"]);throw 1;//',
    "'+x+'",
    '`${x}`',
    '\\',
    '*/',
    '\u2028\n',
    '',
    '0',
    '__proto__',
    'r',
    '\ud800',
  ]) {
    const name = `n${text}`;
    const definition = record('R', {
      [text]: [enumOf(name, [text]), 'string'],
      d: { is: 'string', default: text, doc: text },
    });
    const value = { [text]: { [name]: text }, d: 'v' };
    t.is(write(definition, value, { lenient: true }), '00000276');
    t.deepEqual(read(definition, '00000276', { lenient: true }), value);
    const [schema, writerSchema] = [definition, { ...definition, fields: [] }].map((d) =>
      parseSchema({ ...d, fields: d.fields.slice(1) }, { lenient: true }),
    );
    t.deepEqual(decode(schema, bytes(''), { writerSchema }), { d: text });
  }
});

test('single-object messages find their schema by its fingerprint', (t) => {
  const int = parseSchema('int');
  const long = parseSchema('long', { long: 'bigint' });
  const message = encodeSingleObject(int, 1);
  t.is(hex(message), 'c3018f5c393f1ad5757202');
  t.is(decodeSingleObject(int, message), 1);
  t.is(decodeSingleObject(long, message, { writerSchemas: [long, int] }), 1n);
  const find = (fingerprint) => (hex(fingerprint) === hex(fingerprint64(int)) ? int : undefined);
  t.is(decodeSingleObject(long, message, { writerSchemas: find }), 1n);
  t.throws(() => decodeSingleObject(long, message), {
    code: 'UNKNOWN_SCHEMA',
    message: /8f5c393f1ad57572/,
  });
  t.throws(() => decodeSingleObject(int, bytes('02')), { message: /starts with C3 01/ });
});
