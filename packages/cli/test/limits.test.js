import { array, bytes, nest, record, startRegistry } from '@avrokit/testing';
import test from 'ava';
import { container, workspace } from './workspace.js';

test.serial('every limit can be set, and its error names --limits', async (t) => {
  const { url, model } = await startRegistry(t);
  model.register('s', { schema: '{"type":"string"}' });
  const list = record('L', { next: ['null', 'L'] });
  const { run, out } = await workspace(t, {
    'list.avsc': list,
    'list.avro': container(list, [nest(20, null, (next) => ({ next }))]),
    'list.json': nest(20, null, (next) => ({ next })),
    'list.bin': bytes(`${'02'.repeat(19)}00`),
    'deep.avsc': nest(20, 'int', array),
    'deep.avdl': `schema ${nest(20, 'int', (type) => `array<${type}>`)};`,
    'nulls.avro': container(array('null'), [Array(20).fill(null)]),
    'twice.avro': container(array('null'), Array(2).fill(Array(20).fill(null))),
    'nulls.bin': bytes('2800'),
    'text.avro': container('string', ['x'.repeat(20)]),
    'long.json': `"${'x'.repeat(600_000)}"`,
    'message.bin': bytes('0000000001 0261'),
    'a.avdl': 'record Example {}',
    'p.avpr': { protocol: 'P', messages: {} },
  });
  await out('toarrow users.avro users.arrow');
  const readersOf = (file) => [
    `tojson ${file}`,
    `show ${file}`,
    `validate ${file}`,
    `cat ${file} -`,
    `sort ${file} -`,
    `repair ${file} -`,
  ];
  const copiersOf = (file) =>
    ['count', 'recodec', 'totext']
      .map((command) => `${command} ${file}`)
      .concat(`concat ${file} -`, `toarrow ${file} -`);
  const parsersOf = (file) => [
    `canonical ${file}`,
    `fingerprint ${file}`,
    `types ${file}`,
    `validate ${file}`,
    `compat ${file} ${file}`,
  ];
  const linesByLimit = {
    maxDepth: [
      ...readersOf('list.avro'),
      ...parsersOf('deep.avsc'),
      'idl deep.avdl',
      'infer list.json',
      'fromjson --plain --schema-file list.avsc list.json',
      'fragtojson --schema-file list.avsc list.bin',
    ],
    maxEmptyValues: [
      ...readersOf('nulls.avro'),
      'toarrow nulls.avro -',
      `fragtojson ${JSON.stringify(array('null'))} nulls.bin`,
    ],
    maxEmptyValuesPerBlock: [
      'cat nulls.avro -',
      'tojson twice.avro',
      'toarrow twice.avro -',
      'validate twice.avro',
    ],
    maxBlockBytes: [
      ...readersOf('text.avro'),
      ...copiersOf('text.avro'),
      'infer long.json',
      'jsontofrag "string" long.json',
      'fromarrow users.arrow',
      'fromtext users.json -',
      'random --count 1 --schema {"type":"fixed","name":"F","size":20} -',
    ],
    maxHeaderBytes: [
      ...readersOf('text.avro'),
      ...copiersOf('text.avro'),
      'getschema text.avro',
      'getmeta text.avro',
      'random --count 1 --schema "int" -',
    ],
    maxSchemaBytes: [
      ...parsersOf('user.avsc'),
      'idl a.avdl',
      'validate p.avpr',
      'tojson users.avro',
      `fragtojson --registry ${url} message.bin`,
      `registry check ${url} user.avsc`,
    ],
  };
  const unexpected = [];
  for (const [limit, commandLines] of Object.entries(linesByLimit)) {
    for (const line of commandLines) {
      const { err, status } = await run(`${line} --limits ${limit}=10`);
      const advice = `exceeds the limit of 10; raise it with --limits ${limit}=N to allow it`;
      if (status !== 1 || !err.includes(advice) || err.includes('limits.'))
        unexpected.push(`${line} (${limit}): ${err}`);
    }
  }
  t.deepEqual(unexpected, []);
});

test.serial('the limit on a block applies to its decompressed size', async (t) => {
  const { out, fails } = await workspace(t, { 'in.avro': container('string', ['x'.repeat(1000)]) });
  await out('recodec --codec snappy in.avro small.avro');
  await fails(
    'tojson --limits maxBlockBytes=500 small.avro',
    'small.avro: the size of a block exceeds the limit of 500; raise it with --limits maxBlockBytes=N to allow it, in the block at byte 61',
  );
});

test.serial('a raised limit applies to every step of a command', async (t) => {
  const { url, model } = await startRegistry(t);
  const list = record('L', { next: ['null', 'L'] });
  model.register('list', { schema: JSON.stringify(list) });
  const json = `${'{"next":'.repeat(1001)}null${'}'.repeat(1001)}\n`;
  const binary = `${'02'.repeat(1000)}00`;
  const deepSchema = `${'{"type":"array","items":'.repeat(1001)}"int"${'}'.repeat(1001)}`;
  const { out, prints } = await workspace(t, {
    'list.avsc': list,
    'list.json': json,
    'list.bin': bytes(binary),
    'message.bin': bytes(`0000000001 ${binary}`),
    'deep.json': `${'['.repeat(1002)}1${']'.repeat(1002)}`,
    'in/deep.avsc': `{"type":"record","name":"Deep","fields":[{"name":"a","type":${deepSchema}}]}`,
    'uses.avsc': '"Deep"',
  });
  const raised = '--limits maxDepth=1100';
  for (const line of [
    'fromjson --plain --schema-file list.avsc list.json list.avro',
    'jsontofrag --plain --schema-file list.avsc list.json',
    'sort list.avro sorted.avro',
    'show list.avro',
    'infer deep.json',
    'canonical --references in uses.avsc',
    'validate in uses.avsc',
    'types in',
    'fromjson --schema-file in/deep.avsc - deep.avro',
    'getschema deep.avro',
  ])
    await out(`${line} ${raised}`);
  for (const line of [
    'tojson sorted.avro',
    'fragtojson --no-pretty --schema-file list.avsc list.bin',
    `fragtojson --no-pretty --registry ${url} message.bin`,
  ])
    await prints(`${line} --plain ${raised}`, json);
  t.is((await out(`tojson --plain --pretty ${raised} list.avro`)).replace(/\s/g, ''), json.trim());
});
