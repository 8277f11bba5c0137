import { array, fixed, record, startRegistry } from '@avrokit/testing';
import test from 'ava';
import { lines, workspace } from './workspace.js';

const FILES = {
  'in/a-value.avsc': record('shop.Order', { total: 'Money', tax: 'Money' }),
  'in/z.avsc':
    '{"type":"record","name":"shop.Money","fields":[{"name":"sum","type":"double","default":0.0}]}',
};
const schemaOf = (definition) => ({ schema: JSON.stringify(definition) });

test.serial(
  'a folder is pushed in dependency order with references, and pulled unchanged',
  async (t) => {
    const { url, model } = await startRegistry(t);
    const { prints, read, out } = await workspace(t, FILES);
    await prints(
      `registry check ${url} in`,
      lines('in/z.avsc: compatible with shop.Money', 'in/a-value.avsc: compatible with a-value'),
    );
    t.is(model.versions.length, 0);
    await prints(
      `registry push --context .staging ${url} in`,
      lines(
        'in/z.avsc: :.staging:shop.Money version 1, id 1',
        'in/a-value.avsc: :.staging:a-value version 1, id 2',
      ),
    );
    t.deepEqual(model.versions[1].references, [
      { name: 'shop.Money', subject: 'shop.Money', version: 1 },
    ]);
    for (const context of ['staging', ':.staging:'])
      await prints(
        `registry pull --context ${context} ${url} out/deep`,
        lines(
          'out/deep/shop.Money.avsc: :.staging:shop.Money version 1',
          'out/deep/a-value.avsc: :.staging:a-value version 1',
        ),
      );
    t.is(
      `${read('out/deep/shop.Money.avsc')}`,
      `{
  "type": "record",
  "name": "shop.Money",
  "fields": [
    {
      "name": "sum",
      "type": "double",
      "default": 0.0
    }
  ]
}
`,
    );
    await out(`registry push --context .staging ${url} out/deep`);
    t.is(model.versions.length, 2);
    await prints(
      `registry check --context a.b ${url} in/z.avsc`,
      'in/z.avsc: compatible with :.a.b:shop.Money\n',
    );
    await prints(
      `registry check --context . ${url} in/z.avsc`,
      'in/z.avsc: compatible with shop.Money\n',
    );
  },
);

test.serial('nothing is pushed unless every file is compatible', async (t) => {
  const { url, model } = await startRegistry(t);
  const { check, run } = await workspace(t, FILES);
  model.test = (subject) => ({ is_compatible: subject !== 'shop.Money', messages: ['one', 'two'] });
  const problem = 'in/z.avsc: not compatible with shop.Money: one; two';
  await check(`registry push ${url} in`, { out: lines(problem), status: 1 });
  await check(`registry check ${url} in`, {
    out: lines(problem, 'in/a-value.avsc: compatible with a-value'),
    status: 1,
  });
  t.is(model.versions.length, 0);
  t.like(await run(`registry check ${url} user.avsc`), { statusAtFirstOutput: 1, status: 0 });
});

test.serial('a schema is checked against the latest version of its subject', async (t) => {
  const { url, model } = await startRegistry(t);
  const { run } = await workspace(t, FILES);
  model.register('a-value', schemaOf(record('shop.Order', { total: 'int' })));
  const { out, status } = await run(`registry push ${url} in`);
  t.regex(out, /^in\/a-value\.avsc: not compatible with a-value: .+\n$/);
  t.deepEqual([status, model.versions.length], [1, 1]);
});

test.serial("the subject comes from the file's name or from the type's full name", async (t) => {
  const { url } = await startRegistry(t);
  const subjects = [
    ['a-key.AVSC', fixed('A', 1), 'a-key'],
    ['b-value-old.avsc', fixed('n.B', 1), 'n.B'],
    ['c%2Fd.avsc.avsc', array('int'), 'c/d.avsc'],
    ['topic-n.E.avsc', fixed('n.E', 1), 'topic-n.E'],
    ['xF.avsc', fixed('F', 1), 'F'],
  ];
  const { check } = await workspace(t, {
    ...Object.fromEntries(subjects.map(([name, definition]) => [`in/${name}`, definition])),
    'in/p.avsc.avdl': 'protocol P {}',
  });
  await check(`registry check ${url} in`, {
    out: lines(...subjects.map(([name, , subject]) => `in/${name}: compatible with ${subject}`)),
    err: 'avrokit: skipped in/p.avsc.avdl: a registry holds schemas, which idl2schemata can write\n',
  });
});

test.serial('a file refers only to the types that it names itself', async (t) => {
  const { url, model } = await startRegistry(t);
  const { out } = await workspace(t, {
    'in/a.avsc': record('A', { inner: record('Inner', { b: array('B') }), self: ['null', 'A'] }),
    'in/b.avsc': record('B', { c: 'C' }),
    'in/c.avsc': fixed('C', 1),
    'in/d-key.avsc': '"C"',
    'in/e.avsc': ['null', 'Inner'],
  });
  await out(`registry push ${url} in`);
  t.deepEqual(
    model.versions.map(({ subject, references = [] }) => [
      subject,
      ...references.map((to) => `${to.name} in ${to.subject}`),
    ]),
    [['C'], ['B', 'C in C'], ['A', 'B in B'], ['d-key', 'C in C'], ['e', 'Inner in A']],
  );
});

test.serial('a folder that a registry cannot store is rejected before any request', async (t) => {
  const { url, requests } = await startRegistry(t);
  const { fails } = await workspace(t, {
    'cycle/a.avsc': record('A', { b: ['null', 'B'] }),
    'cycle/b.avsc': record('B', { a: 'A' }),
    'twice/a/x-key.avsc': '"int"',
    'twice/b/x-key.avsc': '"long"',
    'syntax/a.avsc': '{',
    'unknown/a.avsc': array('B'),
  });
  await fails(
    `registry check ${url} cycle`,
    'cycle/a.avsc: its references lead back to it, which a registry cannot store; put those types in one file',
  );
  await fails(
    `registry check ${url} twice`,
    'twice/b/x-key.avsc: twice/a/x-key.avsc has the subject x-key too',
  );
  await fails(
    `registry check ${url} syntax`,
    'syntax/a.avsc: invalid JSON at line 1, column 2: expected a key in double quotes, got the end',
  );
  await fails(
    `registry check ${url} unknown`,
    'unknown/a.avsc: items: unknown type "B": define a type before its first use, or give its folder with --references',
  );
  t.deepEqual(requests, []);
});

test.serial('--header and --normalize reach the registry', async (t) => {
  const { url, requests } = await startRegistry(t);
  const { out, rejects } = await workspace(t);
  await out(`registry push --normalize --header 'X-A:  b: c' --header X-D:e ${url} user.avsc`);
  t.like(requests[0].headers, { 'x-a': 'b: c', 'x-d': 'e' });
  await out(`registry push ${url} user.avsc`);
  t.deepEqual(
    requests.map(({ line }) => line).filter((line) => line.includes('normalize=true')),
    ['POST /subjects/User/versions?normalize=true', 'POST /subjects/User?normalize=true'],
  );
  for (const header of ['name', ':a:b'])
    await rejects(
      `registry check --header ${header} ${url} user.avsc`,
      "--header takes 'NAME: VALUE'",
    );
  await rejects(`registry sync ${url} in`, 'expected check, push or pull, got "sync"');
});

test.serial('pull gives every subject a safe and distinct file name', async (t) => {
  const { url, model } = await startRegistry(t);
  const { out, list } = await workspace(t);
  for (const subject of ['../a.b', '%\\:*?"<>|', 'tab\t\x7f é~', 'Ab', 'aB', ':.other:x'])
    model.register(subject, schemaOf('int'));
  await out(`registry pull ${url} out`);
  t.deepEqual(list('out'), [
    '%25%5C%3A%2A%3F%22%3C%3E%7C.avsc',
    '%2E.%2Fa.b.avsc',
    '%61B.avsc',
    'Ab.avsc',
    'tab%09%7F é~.avsc',
  ]);
});

test.serial(
  'pull fetches deleted references, and warns of a reference to an old version',
  async (t) => {
    const { url, model } = await startRegistry(t);
    const { check } = await workspace(t);
    model.register(':.c:old', schemaOf(record('Old')));
    model.register(':.c:old', schemaOf(record('Old', {}, { doc: 'second' })));
    model.register(':.c:gone', schemaOf(fixed('Gone', 1))).deleted = true;
    model.register(':.d:far', schemaOf(fixed('Far', 1)));
    model.register('default', schemaOf('int'));
    const main = model.register(':.c:main', {
      ...schemaOf(['Old', 'Gone', 'Far']),
      references: [
        { name: 'Old', subject: 'old', version: 1 },
        { name: 'Gone', subject: 'gone', version: 1 },
        { name: 'Far', subject: ':.d:far', version: 1 },
      ],
    });
    const out = lines(
      'out/old.avsc: :.c:old version 2',
      'out/main.avsc: :.c:main version 1',
      'out/gone.avsc: :.c:gone version 1',
      'out/%3A.d%3Afar.avsc: :.d:far version 1',
    );
    await check(`registry pull --context c ${url} out`, {
      out,
      err: 'avrokit: warning: :.c:main refers to version 1 of :.c:old, and the folder gets version 2\n',
    });
    // A reference to version -1 means the latest version.
    main.references[0].version = -1;
    await check(`registry pull --context c ${url} out`, { out });
  },
);

test.serial('pull skips a subject that is not Avro, and fails on other errors', async (t) => {
  const { url, model } = await startRegistry(t);
  const { check, run, fails } = await workspace(t);
  model.register('proto', schemaOf('int')).schemaType = 'PROTOBUF';
  model.register('avro', schemaOf('int'));
  await check(`registry pull ${url} out`, {
    out: 'out/avro.avsc: avro version 1\n',
    err: "avrokit: skipped proto: the registry's schema is PROTOBUF, not Avro\n",
  });
  model.versions.shift();
  await fails(`registry pull ${url} user.avsc`, 'user.avsc: file already exists');
  model.version = () => {
    throw Object.assign(new Error('refused'), { errorCode: 40301 });
  };
  const { err, status } = await run(`registry pull ${url} out`);
  t.is(status, 1);
  t.regex(err, /^avrokit: (?!skipped).*refused.*\n$/);
});
