import { array, bytes, containerHeader, logical, map, record, SYNC } from '@avrokit/testing';
import test from 'ava';
import { container, workspace } from './workspace.js';

const DECIMAL = logical('bytes', 'decimal', { precision: 2, scale: 1 });

test.serial('advice on a schema names --lenient or --references', async (t) => {
  const { fails, check, out } = await workspace(t, {
    'odd.avsc': record('R', { 'a-b': 'int' }),
    'odd.avpr': { protocol: 'P', types: [record('R', { 'a-b': 'int' })], messages: {} },
    'uses.avsc': array('Other'),
  });
  await fails(
    'canonical odd.avsc',
    'odd.avsc: fields[0].name: "a-b" is not a valid name: use letters, digits and underscores, with no digit first; --lenient would accept it',
  );
  await fails(
    'types odd.avsc',
    'odd.avsc: fields[0].name: "a-b" is not a valid name: use letters, digits and underscores, with no digit first; --lenient would accept it',
  );
  await fails(
    'compat odd.avpr odd.avpr',
    'odd.avpr: [0].fields[0].name: "a-b" is not a valid name: use letters, digits and underscores, with no digit first; --lenient would accept it',
  );
  await check('validate odd.avsc odd.avpr', {
    err: `odd.avsc: fields[0].name: "a-b" is not a valid name: use letters, digits and underscores, with no digit first; --lenient would accept it
odd.avpr: types[0].fields[0].name: "a-b" is not a valid name: use letters, digits and underscores, with no digit first; --lenient would accept it
`,
    status: 1,
  });
  for (const line of [
    'canonical odd.avsc',
    'compat odd.avpr odd.avpr',
    'validate odd.avsc odd.avpr',
  ])
    await out(`${line} --lenient`);
  await fails(
    'canonical uses.avsc',
    'uses.avsc: items: unknown type "Other": define a type before its first use, or give its folder with --references',
  );
  await fails(
    'types uses.avsc',
    'uses.avsc: items: unknown type "Other": define a type before its first use, or give its folder with --references',
  );
});

test.serial('advice on invalid UTF-8 names --invalid-utf8', async (t) => {
  const { fails, out } = await workspace(t, {
    'bad.avro': bytes(`${containerHeader('string')} 02 04 02ff ${SYNC}`),
  });
  for (const command of ['cat', 'sort', 'toarrow']) {
    await fails(
      `${command} bad.avro ${command}.out`,
      'bad.avro: invalid UTF-8; pass --invalid-utf8 replace to read it anyway (at byte 1), in record 1 of the block at byte 59',
    );
    await out(`${command} --invalid-utf8 replace bad.avro ${command}.out`);
  }
});

test.serial('advice on JSON names --plain or --unknown-fields', async (t) => {
  const { fails } = await workspace(t, {
    'day.avsc': record('R', { day: logical('int', 'date') }),
  });
  const failsOn = (flags, input, message) =>
    fails(`jsontofrag --schema-file ${flags} -`, `standard input: line 1: ${message}`, { input });
  await failsOn(
    'user.avsc',
    '{"id":1,"born":1}',
    'born: expected null or int, labelled like {"int": …} unless you pass --plain, got number 1',
  );
  await failsOn(
    'user.avsc --plain',
    '{"id":1,"born":{"int":1}}',
    'born: expected a date such as "2024-02-29", got object; it can be read without --plain',
  );
  await failsOn(
    'day.avsc',
    '{"day":"1970-01-02"}',
    'day: expected int, got string "1970-01-02"; it can be read with --plain',
  );
  await failsOn(
    'day.avsc',
    '{"day":1,"extra":1}',
    'extra: record R has no such field (--unknown-fields ignore drops such fields)',
  );
});

test.serial('a union label in plain JSON gets one piece of advice', async (t) => {
  const { fails } = await workspace(t, {
    'u.avsc': ['int', record('S', { x: { is: 'int', default: 0 } })],
  });
  const line = 'jsontofrag --plain --schema-file u.avsc -';
  await fails(
    line,
    'standard input: line 1: "S" is no field of S; only a union has labels, and none in plain JSON',
    { input: '{"S":{"x":1}}' },
  );
  await fails(
    line,
    'standard input: line 1: int: record S has no such field; it can be read without --plain',
    { input: '{"int":1}' },
  );
});

test.serial('warnings name --plain or --unions', async (t) => {
  const { check } = await workspace(t, {
    'price.avsc': record('Row', { price: DECIMAL }),
    'either.avsc': record('R', { either: [record('A'), record('B')] }),
  });
  await check(
    'fromjson --schema-file price.avsc - out.avro',
    {
      err: 'avrokit: warning: Row.price: "1.5" is read as the bytes of a decimal, which is another amount; to read it as a number, pass --plain\n',
    },
    { input: '{"price":"1.5"}' },
  );
  await check('types --unions bare either.avsc --out out.ts', {
    err: 'avrokit: warning: R.either: a bare value does not always say whether it is A or B; --unions tagged would\n',
  });
});

test.serial("the user's own text is not taken for advice", async (t) => {
  const { fails, check } = await workspace(t, {
    'r.avsc': record('R', { explain: 'int' }),
    'lenient: true': record('R', { 'lenient: true': 'int' }),
    'a"b.avsc': array('pass its schema in references'),
    'raise limits.maxBlockBytes': container('int', [1, 2]),
    'plain.avsc': record('R', { 'plain: true': DECIMAL }),
  });
  const failsOn = (schema, input, message) =>
    fails(`jsontofrag --schema-file ${schema} -`, `standard input: line 1: ${message}`, { input });
  for (const text of ['raise limits.x', 'has no such field', 'plain: true', ' at line 1, column 1'])
    await failsOn('r.avsc', `{"explain":"${text}"}`, `explain: expected int, got string "${text}"`);
  await failsOn(
    'r.avsc',
    '{"explain":1,"plain":1}',
    'plain: record R has no such field; did you mean "explain"? (--unknown-fields ignore drops such fields)',
  );
  await failsOn(
    'user.avsc',
    '{"id":1,"born":"unless plain is set"}',
    'born: expected null or int, labelled like {"int": …} unless you pass --plain, got string "unless plain is set"',
  );
  await fails(
    `jsontofrag ${JSON.stringify(map(['null', 'int']))} -`,
    'standard input: line 1: ["unless plain is set"]: expected null or int, labelled like {"int": …} unless you pass --plain, got number 1',
    { input: '{"unless plain is set":1}' },
  );
  await fails(
    "canonical 'lenient: true'",
    'lenient: true: fields[0].name: "lenient: true" is not a valid name: use letters, digits and underscores, with no digit first; --lenient would accept it',
  );
  await fails(
    'canonical --lenient a"b.avsc',
    'a"b.avsc: items: unknown type "pass its schema in references": define a type before its first use, or give its folder with --references',
  );
  await fails(
    "count --limits maxBlockBytes=1 'raise limits.maxBlockBytes'",
    'raise limits.maxBlockBytes: the size of a block exceeds the limit of 1; raise it with --limits maxBlockBytes=N to allow it',
  );
  await check(
    'fromjson --lenient --schema-file plain.avsc - out.avro',
    {
      err: 'avrokit: warning: R.plain: true: "1.5" is read as the bytes of a decimal, which is another amount; to read it as a number, pass --plain\n',
    },
    { input: '{"plain: true":"1.5"}' },
  );
});

test.serial('quotation marks in a value or a file name do not hide the advice', async (t) => {
  const { fails } = await workspace(t, { 'a"b.json': '"x"' });
  const advice = 'line 1: expected null or int, labelled like {"int": …} unless you pass --plain';
  const input = JSON.stringify('" unless plain is set');
  await fails('jsontofrag ["null","int"] -', `standard input: ${advice}, got string ${input}`, {
    input,
  });
  await fails('jsontofrag ["null","int"] a"b.json', `a"b.json: ${advice}, got string "x"`);
});

test.serial('the advice on --plain is also given for a lenient schema', async (t) => {
  const { fails } = await workspace(t, {
    'r.avsc': record('a-b', { day: logical('int', 'date') }),
  });
  await fails(
    'jsontofrag --lenient --schema-file r.avsc -',
    'standard input: line 1: day: expected int, got string "1970-01-02"; it can be read with --plain',
    { input: '{"day":"1970-01-02"}' },
  );
});
