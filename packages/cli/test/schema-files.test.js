import { array, enumOf, fixed, record } from '@avrokit/testing';
import test from 'ava';
import { lines, workspace } from './workspace.js';

const GREETER =
  'protocol G { record Reply { string text; } enum Other { A } Reply hello(string name); }';
const canonicalFixed = (name, size = 1) => `{"name":"${name}","type":"fixed","size":${size}}`;

test.serial('canonical ends with a newline on standard output, but not in a file', async (t) => {
  const { prints, read } = await workspace(t);
  const input = '{"type": "int", "doc": "x"}';
  await prints('canonical -', '"int"\n', { input });
  await prints('canonical - out.avsc', '', { input });
  t.is(`${read('out.avsc')}`, '"int"');
});

test.serial('fingerprint prints a line for each schema, with each algorithm', async (t) => {
  const { prints, rejects } = await workspace(t, { 'int.avsc': '"int"', 'a\nb': '"int"' });
  await prints(
    'fingerprint int.avsc a\nb',
    lines('8f5c393f1ad57572 int.avsc', '8f5c393f1ad57572 a\\nb'),
  );
  for (const [name, digest] of [
    ['CRC-64-AVRO', '8f5c393f1ad57572'],
    ['MD5', 'ef524ea1b91e73173d938ade36c1db32'],
    ['SHA-256', '3f2b87a9fe7cc9b13835598c3981cd45e3e355309e5090aa0933d7becb6fba45'],
  ])
    await prints(`fingerprint --fingerprint ${name} int.avsc`, `${digest} int.avsc\n`);
  await rejects(
    'fingerprint --fingerprint x int.avsc',
    '--fingerprint must be one of CRC-64-AVRO, MD5, SHA-256',
  );
});

test.serial('a schema must be given in exactly one way', async (t) => {
  const { rejects, fails, out } = await workspace(t);
  await rejects('jsontofrag -', 'a schema is needed: give --schema-file or --schema');
  for (const inline of ['--schema "int"', '"int"'])
    await rejects(
      `jsontofrag --schema-file user.avsc ${inline} -`,
      'give --schema-file or the schema itself, not both',
    );
  for (const name of ['user.avsc', 'user.avdl'])
    await rejects(`jsontofrag --schema ${name} -`, 'for a schema in a file, use --schema-file');
  await out('jsontofrag --schema {"type":"int","doc":"user.avsc"} -');
  await fails(
    'jsontofrag --schema { -',
    'the schema: invalid JSON at line 1, column 2: expected a key in double quotes, got the end',
  );
  await fails('jsontofrag --schema-file none.avsc -', 'none.avsc: no such file or directory');
});

test.serial(
  'the main type is the one that no other contains, unless --type names one',
  async (t) => {
    const { prints, fails } = await workspace(t, {
      'g.avdl': GREETER,
      'nested.avdl': 'fixed F(1); record R { F f; }',
      'union.AVDL': 'schema union { A, B }; fixed A(1); fixed B(1);',
      'two.avsc': [fixed('a.F', 1), fixed('b.F', 2), fixed('b.G', 3)],
      'one.avdl': 'protocol P { fixed F(1); }',
    });
    await prints(
      'canonical nested.avdl',
      `{"name":"R","type":"record","fields":[{"name":"f","type":${canonicalFixed('F')}}]}\n`,
    );
    await prints('canonical --type F nested.avdl', lines(canonicalFixed('F')));
    await prints('canonical one.avdl', lines(canonicalFixed('F')));
    await prints('canonical union.AVDL', `[${canonicalFixed('A')},${canonicalFixed('B')}]\n`);
    await prints('canonical --type b.F two.avsc', lines(canonicalFixed('b.F', 2)));
    await prints('canonical --type G two.avsc', lines(canonicalFixed('b.G', 3)));
    await fails(
      'canonical g.avdl',
      'g.avdl: it has no single main type; choose with --type among Reply, Other',
    );
    await fails(
      'canonical --type F two.avsc',
      'two.avsc: no single type is named "F"; choose with --type among a.F, b.F, b.G',
    );
    await fails(
      'canonical --type X nested.avdl',
      'nested.avdl: no single type is named "X"; choose with --type among F, R',
    );
  },
);

test.serial('IDL may use names that a strict schema may not', async (t) => {
  const { prints } = await workspace(t, {
    'a.avdl': 'fixed Größe(1);',
    'p.avdl': 'protocol P { fixed Größe(1); void größe(); }',
  });
  await prints('canonical a.avdl', lines(canonicalFixed('Größe')));
  await prints('canonical p.avdl', lines(canonicalFixed('Größe')));
  await prints(
    'compat p.avdl p.avdl',
    `p.avdl: P: old clients can call the new server; new clients can call the old server
p.avdl is backward compatible
`,
  );
});

test.serial('idl converts a file or standard input, and names the place of an error', async (t) => {
  const { prints, fails, read } = await workspace(t, {
    'in/a.avdl': 'schema int;',
    'in/bad.avdl': '\nrecord {',
  });
  await prints(
    'idl',
    `{
  "protocol": "P",
  "types": [],
  "messages": {
    "ping": {
      "request": [],
      "response": "null"
    }
  }
}
`,
    { input: 'protocol P { void ping(); }' },
  );
  await prints('idl in/a.avdl a.avsc', '');
  t.is(`${read('a.avsc')}`, '"int"\n');
  await fails('idl ./in/../in/bad.avdl', 'in/bad.avdl:2:8: expected a type\'s name, got "{"');
  await fails('idl', 'standard input:1:8: expected a type\'s name, got "{"', { input: 'record {' });
});

test.serial(
  'an IDL file outside the working directory is named by its absolute path',
  async (t) => {
    const other = await workspace(t, { 'bad.avdl': 'record {' });
    const { run } = await workspace(t);
    const { err } = await run(`idl ${other.path('bad.avdl')}`);
    t.true(err.startsWith(`avrokit: ${other.path('bad.avdl')}:`), err);
  },
);

test.serial('IDL imports are found in --import-path and --references', async (t) => {
  const { prints, run } = await workspace(t, {
    'a.avdl': 'schema F; import idl "f.avdl";',
    'lib/f.avdl': 'fixed F(1);',
  });
  for (const flag of ['--import-path', '--references'])
    await prints(`canonical ${flag} lib a.avdl`, lines(canonicalFixed('F')));
  t.like(await run('canonical a.avdl'), { status: 1 });
});

test.serial('idl2schemata writes a file for each named type', async (t) => {
  const { prints, list, read, fails } = await workspace(t, {
    'g.avdl': GREETER,
    'same.avdl':
      '@namespace("a") fixed Id(1); @namespace("b") fixed ID(1); @namespace("b") fixed Key(1);',
  });
  await prints('idl2schemata g.avdl', '');
  t.is(
    `${read('Other.avsc')}`,
    `{
  "type": "enum",
  "name": "Other",
  "symbols": [
    "A"
  ]
}
`,
  );
  await prints('idl2schemata same.avdl deep/out', '');
  t.deepEqual(list('deep/out'), ['Key.avsc', 'a.Id.avsc', 'b.ID.avsc']);
  await fails('idl2schemata g.avdl user.avsc', 'user.avsc: file already exists');
});

test.serial("idl2schemata keeps an imported type's file inside the folder", async (t) => {
  const { prints, list } = await workspace(t, {
    'odd.avsc': fixed('a/b\\c:d', 1),
    'a.avdl': 'import schema "odd.avsc";',
  });
  await prints('idl2schemata a.avdl out', '');
  t.deepEqual(list('out'), ['a_b_c_d.avsc']);
});

const VERSIONS = {
  'old/F.avsc': fixed('F', 1),
  'old/main.avsc': array('F'),
  'old/main.avdl': 'schema array<F>;',
  'older/F.avsc': fixed('F', 2),
  'main.avsc': array('F'),
};
const arrayOfFixed = (size) => `{"type":"array","items":${canonicalFixed('F', size)}}\n`;

test.serial('--references prefers the folder that contains the file', async (t) => {
  const { prints, fails } = await workspace(t, VERSIONS);
  await prints('canonical --references older main.avsc', arrayOfFixed(2));
  await prints('canonical --references older old/main.avdl', arrayOfFixed(2));
  for (const name of ['old/main.avsc', 'old/main.avdl'])
    await prints(`canonical --references older --references old ${name}`, arrayOfFixed(1));
  await fails(
    'canonical --references old --references older main.avsc',
    'main.avsc: older/F.avsc: "F" is defined twice, differently',
  );
  await fails(
    'types --references old --references older main.avsc',
    'older/F.avsc: "F" is defined twice, differently',
  );
});

test.serial('an inline schema and a protocol may use --references', async (t) => {
  const { prints } = await workspace(t, {
    'lib/E.avsc': enumOf('n.E', ['A', 'B']),
    'p.avpr': { protocol: 'n.P', messages: { get: { request: [], response: 'E' } } },
  });
  await prints('fragtojson --references lib "n.E" -', '"B"\n', { input: Buffer.of(2) });
  await prints('validate --references lib p.avpr', 'p.avpr: valid\n');
  await prints(
    'compat --references lib p.avpr p.avpr',
    `p.avpr: n.P: old clients can call the new server; new clients can call the old server
p.avpr is backward compatible
`,
  );
});

test.serial('a reference that cannot be parsed is reported and skipped', async (t) => {
  const { check, prints } = await workspace(t, {
    'lib/F.avsc': `// Java allows comments.\n${JSON.stringify(fixed('F', 1))}`,
    'lib/bad.avsc': '{',
    'lib/notes.json': record('Notes'),
    'main.avsc': array('F'),
  });
  await check('canonical --references lib main.avsc', {
    out: arrayOfFixed(1),
    err: `avrokit: skipped lib/notes.json: its name does not end in .avsc, .avpr or .avdl
avrokit: skipped lib/bad.avsc: invalid JSON at line 1, column 2: expected a key in double quotes, got the end
`,
  });
  await check('fingerprint --references lib/notes.json --references lib/F.avsc main.avsc', {
    out: '0bb09f04e98eebc9 main.avsc\n',
  });
  await prints(
    'canonical --lenient --references lib/F.avsc ./lib/F.avsc',
    lines(canonicalFixed('F')),
  );
});

test.serial('a folder of references is listed once for each command', async (t) => {
  const { run } = await workspace(t, { 'lib/F.avsc': fixed('F', 1), 'lib/x.json': record('X') });
  t.like(await run('fingerprint --references lib user.avsc user.avsc'), {
    err: 'avrokit: skipped lib/x.json: its name does not end in .avsc, .avpr or .avdl\n',
    status: 0,
  });
});

test.serial('IDL may use the types of a folder without importing them', async (t) => {
  const { prints, out } = await workspace(t, {
    'in/Id.avsc': fixed('n.Id', 1),
    'in/a.avdl': 'namespace n; record A { Id id; m.B b; }',
    'in/b.avdl': '@namespace("m") protocol P { record B { n.A? a; } void call(); }',
  });
  await prints(
    'canonical --references in in/a.avdl',
    '{"name":"n.A","type":"record","fields":[{"name":"id","type":{"name":"n.Id","type":"fixed","size":1}},{"name":"b","type":{"name":"m.B","type":"record","fields":[{"name":"a","type":["null","n.A"]}]}}]}\n',
  );
  await prints('validate in', lines('in/Id.avsc: valid', 'in/a.avdl: valid', 'in/b.avdl: valid'));
  t.regex(await out('types in'), /interface B /);
});

test.serial('IDL takes a type from the first file that defines it', async (t) => {
  const { prints } = await workspace(t, {
    'lib/a.avsc': '{',
    'lib/b.avdl': 'fixed F(1);',
    'lib/c.avsc': fixed('F', 2),
    'lib/d.json': fixed('F', 3),
    'main.avdl': 'schema array<F>;',
  });
  await prints(
    'canonical --references lib/d.json --references lib/a.avsc --references lib/b.avdl --references lib/c.avsc main.avdl',
    arrayOfFixed(1),
  );
});
