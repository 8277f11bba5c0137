import { splitJson } from '@avrokit/json-encoding';
import { bytes, collect, warningsOf } from '@avrokit/testing';
import test from 'ava';

const unwrap = { unwrapArrays: true };

/** Splits chunks of text or bytes, and returns each piece as `line:text`. */
async function split(chunks, options) {
  const pieces = await collect(
    splitJson(
      chunks.map((chunk) => Buffer.from(chunk)),
      options,
    ),
  );
  return pieces.map(({ text, line }) => `${line}:${text}`);
}

test('splits a stream of values, for any chunk size and encoding', async (t) => {
  const text = '\ufeff{"a":"}\\"é"}{"b":\r\n[1]}\r\n\r\n12 "x"\n[3, {"c":4}\n,null] true';
  const expected = [
    ['{"a":"}\\"é"}', 1],
    ['{"b":\r\n[1]}', 1],
    ['12', 4],
    ['"x"', 4],
    ['3', 5],
    ['{"c":4}', 5],
    ['null', 6],
    ['true', 6],
  ];
  for (const data of [
    Buffer.from(text),
    Buffer.from(text, 'utf16le'),
    Buffer.from(text.slice(1), 'utf16le').swap16(),
  ]) {
    for (const chunks of [[data], [...data].map((byte) => Uint8Array.of(byte))]) {
      t.deepEqual(
        (await collect(splitJson(chunks, { unwrapArrays: true }))).map(Object.values),
        expected,
      );
    }
  }
  const splitLatin1 = (input) =>
    collect(splitJson([Buffer.from(input, 'latin1')], { unwrapArrays: true }));
  await t.throwsAsync(splitLatin1('[1,\n2'), { message: /line 2: the array is not closed/ });
  await t.throwsAsync(splitLatin1('[1 2]'), { message: /expected "," or "]"/ });
  await t.throwsAsync(splitLatin1('1\n"caf\xe9"'), { message: /line 2 is not valid utf-8/ });
});

test('finds the end and the line of each value', async (t) => {
  for (const [text, expected, options] of [
    ['', []],
    ['7', ['1:7']],
    ['[1, 2] [3]', ['1:[1, 2]', '1:[3]']],
    ['1"a"2[]3{}4\t5', ['1:1', '1:"a"', '1:2', '1:[]', '1:3', '1:{}', '1:4', '1:5']],
    ['"a b""\\\\""\\"" ""', ['1:"a b"', '1:"\\\\"', '1:"\\""', '1:""']],
    ['{"a":["]"],"b":{}}1', ['1:{"a":["]"],"b":{}}', '1:1']],
    ['1\r2\n3\r\n4\n\r5\n\n\ufeff6', ['1:1', '2:2', '3:3', '4:4', '6:5', '8:6']],
    ['[] [ ] [[1],[]]\n["a",2]3', ['1:[1]', '1:[]', '2:"a"', '2:2', '2:3'], unwrap],
    // Invalid values are passed on, for the decoder to reject.
    ['{"a":"open\n{"b":1} 2', ['1:{"a":"open\n', '2:{"b":1}', '2:2']],
    ['"a\\\n"" 1', ['1:"a\\\n', '2:""', '2:1']],
    ['1}2]3,4 {}', ['1:1', '1:}', '1:2', '1:]', '1:3', '1:,4', '1:{}']],
    ['] 1', ['1:]', '1:1'], unwrap],
    ['[1,]]', ['1:1', '1:]'], unwrap],
    ['1\n{"a":', ['1:1', '2:{"a": ']],
  ]) {
    t.deepEqual(await split([text], options), expected, text);
    t.deepEqual(await split([...text], options), expected, text);
  }
});

test('yields a value as soon as its last character arrives', async (t) => {
  const events = [];
  function* chunks() {
    for (const chunk of ['{}', '"a"', '[', ']']) {
      events.push('read');
      yield Buffer.from(chunk);
    }
  }
  for await (const { text } of splitJson(chunks())) events.push(text);
  t.deepEqual(events, ['read', '{}', 'read', '"a"', 'read', 'read', '[]']);
});

test('reports wrong punctuation in an array that it unwraps', async (t) => {
  for (const [text, message] of [
    ['[', 'invalid JSON at line 1: the array is not closed'],
    ['[1,\n', 'invalid JSON at line 2: the array is not closed'],
    ['[{}\n\n{}]', 'invalid JSON at line 3: expected "," or "]"'],
  ]) {
    await t.throwsAsync(split([text], unwrap), { code: 'INVALID_JSON', message });
  }
});

test('reports the line of the first invalid byte', async (t) => {
  for (const [chunks, line, encoding = 'utf-8'] of [
    [['310a 320a ff 0a ff'], 3],
    [['310a 320a', '330a ff'], 4],
    [['310a 22c3'], 2],
    [['22f0', '9f9880 22 0a 0a ff'], 3],
    [['22c3', 'a9 22 0a ff 0a ff'], 2],
    [['fffe 3100 0a00 00dc 3100'], 2, 'utf-16le'],
  ]) {
    await t.throwsAsync(split(chunks.map(bytes)), {
      code: 'INVALID_DATA',
      message: `line ${line} is not valid ${encoding}; save the file as UTF-8`,
    });
  }
});

test('limits the length of an unfinished value', async (t) => {
  const options = { limits: { maxBlockBytes: 5 } };
  t.deepEqual(await split(['1111 2222 "ab', 'cd', '"'], options), ['1:1111', '1:2222', '1:"abcd"']);
  await t.throwsAsync(split(['1\n[\n12', '34'], options), {
    code: 'LIMIT_EXCEEDED',
    message: 'the value at line 2 exceeds the limit of 5; raise limits.maxBlockBytes to allow it',
  });
});

test.serial('checks its arguments', async (t) => {
  await t.throwsAsync(collect(splitJson(['1'])), {
    code: 'INVALID_ARGUMENT',
    message: 'expected chunks of bytes',
  });
  t.deepEqual(await warningsOf(() => split([], { colour: 1 })), [
    'splitJson ignores the unknown option "colour". It takes unwrapArrays, limits.',
  ]);
});
