import { bytes, SYNC } from '@avrokit/testing';
import test from 'ava';
import { container, damage, fileOf, lines, workspace } from './workspace.js';

test.serial('count adds up the records of all files', async (t) => {
  const { prints, check, write, read } = await workspace(t, { 'empty.avro': fileOf() });
  await prints('count ten.avro users.avro ten.avro', '22\n');
  await prints('count empty.avro', '0\n');
  await write('bad.avro', damage(read('ten.avro'), 1));
  await check('count bad.avro', {
    err: 'avrokit: bad.avro: a block cannot have -64 records in 2 bytes (at byte 85)\n',
    status: 1,
  });
});

test.serial('getschema prints each different schema once', async (t) => {
  const { prints, check } = await workspace(t, { 'one.avro': fileOf(1) });
  await prints('getschema ten.avro one.avro', '"int"\n');
  await check('getschema ten.avro users.avro one.avro users.avro', {
    out: `"int"
{
  "type": "record",
  "name": "User",
  "fields": [
    {
      "name": "id",
      "type": "long"
    },
    {
      "name": "born",
      "type": [
        "null",
        {
          "type": "int",
          "logicalType": "date"
        }
      ]
    }
  ]
}
`,
    err: 'avrokit: users.avro has another schema\n',
  });
});

test.serial('getschema accepts what Java writes, and keeps the spelling of numbers', async (t) => {
  const { prints } = await workspace(t);
  for (const [text, expected] of [
    ['int', '"int"\n'],
    ['/* c */ {"type":"int","x":0.0}', '{\n  "type": "int",\n  "x": 0.0\n}\n'],
    ['{"type":"int"} // c', '{\n  "type": "int"\n}\n'],
  ]) {
    const header = Buffer.from(
      `Obj\x01\x02\x16avro.schema${String.fromCharCode(2 * text.length)}${text}\0`,
    );
    await prints('getschema -', expected, { input: [header, bytes(SYNC)] });
  }
});

test.serial('getmeta escapes its list, and prints a single value unchanged', async (t) => {
  const { prints, fails } = await workspace(t, {
    'odd.avro': container('int', [], { metadata: { 'a\nb': '\\\x1b\x7f\x9f é', empty: '' } }),
  });
  await prints('getmeta ten.avro', 'avro.schema\t"int"\navro.codec\tnull\nnote\ta\\tb\n');
  await prints(
    'getmeta odd.avro',
    lines(
      'avro.schema\t"int"',
      'avro.codec\tnull',
      'a\\nb\t\\\\\\u001b\\u007f\\u009f é',
      'empty\t',
    ),
  );
  await prints('getmeta --key note ten.avro', 'a\tb\n');
  await prints('getmeta --key empty odd.avro', '\n');
  await fails('getmeta --key x ten.avro', 'ten.avro: the metadata has no key "x"');
});

test.serial("a file's text cannot control a terminal", async (t) => {
  const text = '\x1b[2J\x9b2J\t\r\n';
  const { prints, fails } = await workspace(t, {
    'bad.avro': container({ type: 'string', note: text }, [text], { metadata: { note: text } }),
  });
  const terminal = { stdout: { isTTY: true } };
  const json = '"\\u001b[2J\\u009b2J\\t\\r\\n"';
  await prints('tojson bad.avro', `${json}\n`, terminal);
  await prints('getschema bad.avro', `{\n  "type": "string",\n  "note": ${json}\n}\n`, terminal);
  await prints('getmeta --key note bad.avro', '\\u001b[2J\\u009b2J\t\\r\n\n', terminal);
  await prints('getmeta --key note bad.avro', `${text}\n`);
  await fails('tojson \x1b\n', '\\u001b\\n: no such file or directory');
});
