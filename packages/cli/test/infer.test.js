import { array, record } from '@avrokit/testing';
import test from 'ava';
import { workspace } from './workspace.js';

test.serial('fromjson --plain reads every record with the schema that infer prints', async (t) => {
  const { out, bytesOf, prints, write } = await workspace(t);
  for (const [input, expected] of [
    [
      '{"a b":1.0,"id":9007199254740993}\n{"a b":2,"id":0.5,"more":[null]}',
      '{"a_b":1,"id":9007199254740993,"more":null}\n{"a_b":2,"id":0.5,"more":[null]}\n',
    ],
    ['[{"a":1},{"a":"x"}]', '{"a":1}\n{"a":"x"}\n'],
    ['[1,2]\n[3]\n[]', '[1,2]\n[3]\n[]\n'],
    ['[[1,2],[3]]', '[[1,2],[3]]\n'],
    ['{"a":1} [[{"b":2}]]', '{"a":1}\n[[{"b":2}]]\n'],
  ]) {
    await write('in.avsc', out('infer -', { input }));
    const file = await bytesOf('fromjson --plain --schema-file in.avsc -', { input });
    await prints('tojson --plain -', expected, { input: file });
  }
});

test.serial(
  'infer tells doubles from integers by their spelling, and finds the records in arrays',
  async (t) => {
    const { out } = await workspace(t);
    for (const [input, expected] of [
      ['1', 'int'],
      ['1.0', 'double'],
      ['1.00', 'double'],
      ['1e3', 'double'],
      ['1E+10', 'double'],
      ['{"a":1e10 ,"b":2}', record('Record', { a: 'double', b: 'int' })],
      ['{"a":10e-1}', record('Record', { a: 'double' })],
      ['[1,2]', 'int'],
      [' [1] [2]', array('int')],
      ['1 [2]', 'int'],
      ['[[1]]', array(array('int'))],
      ['[1,[1]]', [array(['int', array('int')]), 'int']],
    ])
      t.deepEqual(JSON.parse(await out('infer -', { input })), expected, input);
  },
);

test.serial('infer merges its inputs, and takes the name of the record', async (t) => {
  const { prints, out, fails } = await workspace(t, {
    'a.json': '{"a":1}',
    'b.json': '[{"a":null}]',
    'rows.json': '[1] [2]',
    'row.json': '[3]',
    'long.json': `["${'x'.repeat(1_500_000)}"] ["y"]`,
  });
  await prints(
    'infer --name shop.User a.json b.json',
    `{
  "type": "record",
  "name": "User",
  "namespace": "shop",
  "fields": [
    {
      "name": "a",
      "type": [
        "null",
        "int"
      ],
      "default": null
    }
  ]
}
`,
  );
  t.deepEqual(JSON.parse(await out('infer rows.json row.json')), array('int'));
  await prints('infer long.json', '"string"\n');
  await fails('infer -', 'standard input: line 2: invalid JSON: expected a value, got "}"', {
    input: '{"a":1}\n{"a":}',
  });
  await fails('infer -', 'standard input: invalid JSON at line 1: the array is not closed', {
    input: '[1',
  });
  await fails('infer -', 'standard input: there are no records to infer a schema from');
  await fails('infer none.json', 'none.json: no such file or directory');
});

test.serial('infer warns of an integer that is too large for a long', async (t) => {
  const { out, run } = await workspace(t);
  for (const input of [
    '9223372036854775807',
    '{"a":-9223372036854775808}',
    '"18446744073709551615"',
    '18446744073709551615.5',
    '0.18446744073709551615',
  ])
    await out('infer -', { input });
  t.like(
    await run('infer -', { input: '{"a": -9223372036854775809 , "b": 18446744073709551615}' }),
    {
      err: 'avrokit: warning: no long holds -9223372036854775809, and a double will round it; make its field a decimal\n',
      status: 0,
    },
  );
});
