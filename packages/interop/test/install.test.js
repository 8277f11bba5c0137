import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { tempFolder } from '@avrokit/testing';
import test from 'ava';
import { ROOT, run } from '../peers/index.js';

const tarballs = mkdtempSync(join(tmpdir(), 'avrokit-tarballs-'));
const tool = (name, args, options) => run(join(ROOT, 'node_modules/.bin', name), args, options);
const tarballOf = (name) =>
  join(
    tarballs,
    readdirSync(tarballs).find((file) => new RegExp(`^avrokit-${name}-\\d`).test(file)),
  );

test.before(() => run(process.execPath, [join(ROOT, 'packages/tooling/dist/pack.js'), tarballs]));
test.after.always(() => rmSync(tarballs, { recursive: true }));

async function projectWith(t, packages) {
  const cwd = tempFolder(t);
  writeFileSync(join(cwd, 'package.json'), '{}');
  await run('npm', ['install', ...packages], { cwd });
  return cwd;
}

/** Runs a program by `import`, by `require`, and from TypeScript with and without the DOM's types. */
async function checkProgram(t, cwd, imports, body, expected) {
  const program = (form) =>
    `${Object.entries(imports)
      .map(([from, names]) => form(names, from))
      .join('\n')}\nvoid (async () => { ${body} })();`;
  const esm = program((names, from) => `import { ${names} } from '${from}';`);
  // A declaration file must be able to name the type of an exported schema.
  const schemaModule = Object.keys(imports).find((from) => from.endsWith('/schema'));
  const exported = schemaModule
    ? `import { standardLogicalTypes as logicalTypes } from '${schemaModule}';
      export const event = parseSchema({ type: 'record', name: 'E', fields: [{ name: 'day', type: { type: 'int', logicalType: 'date' } }] }, { logicalTypes });`
    : "export const empty = parseProtocol({ protocol: 'P', messages: { m: { request: [{ name: 'n', type: 'long' }], response: 'int' } } });";
  const files = {
    'a.mjs': esm,
    'b.cjs': program((names, from) => `const { ${names} } = require('${from}');`),
    'c.mts': esm + exported,
    'd.cts': esm,
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
  const flags = [
    '--strict',
    '--exactOptionalPropertyTypes',
    '--declaration',
    '--module',
    'nodenext',
    '--target',
    'es2022',
    'c.mts',
    'd.cts',
  ];
  await tool('tsc', flags, { cwd });
  await tool(
    'tsc',
    [
      ...flags,
      '--lib',
      'es2022',
      '--types',
      'node',
      '--typeRoots',
      join(ROOT, 'node_modules/@types'),
    ],
    { cwd },
  );
  for (const name of ['a.mjs', 'b.cjs', 'c.mjs', 'd.cjs'])
    t.is(await run(process.execPath, [name], { cwd }), `${expected}\n`);
}

const ENCODE =
  "console.log(encode(parseSchema({ type: 'array', items: 'long' }), [3, 27]).join());";

for (const { layers, others, imports, body, expected } of [
  {
    layers: ['binary', 'schema'],
    others: ['@noble/hashes'],
    imports: { '@avrokit/schema': 'parseSchema', '@avrokit/binary': 'encode' },
    body: ENCODE,
    expected: '4,6,54,0',
  },
  {
    layers: ['binary', 'codec-zstandard', 'container', 'schema'],
    others: ['@bokuweb/zstd-wasm', '@noble/hashes', 'fzstd', 'pako'],
    imports: {
      '@avrokit/schema': 'parseSchema',
      '@avrokit/container': 'encodeContainer, readContainer',
      '@avrokit/codec-zstandard': 'zstandard',
    },
    body: `const file = await encodeContainer(parseSchema('int'), [1, 2], { codec: zstandard() });
      console.log((await (await readContainer(file, { codecs: [zstandard()] })).toArray()).join());`,
    expected: '1,2',
  },
  {
    layers: ['binary', 'ipc-core', 'ipc-http', 'schema'],
    others: ['@noble/hashes', 'node-forge'],
    imports: {
      '@avrokit/ipc-core': 'createClient, createServer, parseProtocol',
      '@avrokit/ipc-http': 'createFetchHandler, httpTransport',
    },
    body: `const protocol = parseProtocol({ protocol: 'P', messages: { hi: { request: [], response: 'string' } } });
      const handle = createFetchHandler(createServer(protocol, { hi: () => 'hello' }));
      const transport = httpTransport('http://127.0.0.1/', { fetch: (url, init) => handle(new Request(url, init)) });
      console.log((await createClient(protocol, transport).call('hi', {})).toUpperCase());`,
    expected: 'HELLO',
  },
]) {
  test.serial(`${layers.join(', ')} install alone and run`, async (t) => {
    const cwd = await projectWith(t, layers.map(tarballOf));
    const installed = Object.keys(
      JSON.parse(readFileSync(join(cwd, 'package-lock.json'))).packages,
    ).filter(Boolean);
    t.deepEqual(
      installed.sort(),
      [...layers.map((name) => `@avrokit/${name}`), ...others]
        .map((name) => `node_modules/${name}`)
        .sort(),
    );
    await checkProgram(t, cwd, imports, body, expected);
  });
}

test.serial('publint and arethetypeswrong pass', async (t) => {
  t.is(readdirSync(tarballs).length, 17);
  for (const file of readdirSync(tarballs)) {
    await t.notThrowsAsync(tool('publint', ['--strict', join(tarballs, file)]));
    // The packages are ES modules, which the rules for older CommonJS loaders would flag.
    if (!file.includes('-cli-'))
      await t.notThrowsAsync(
        tool('attw', ['--ignore-rules', 'cjs-resolves-to-esm', '--', join(tarballs, file)]),
      );
  }
});

test.serial(
  'an install from git, of the last commit, gives the command and the libraries',
  async (t) => {
    const cwd = await projectWith(t, [`git+${pathToFileURL(ROOT)}`]);
    t.is(
      await run(join(cwd, 'node_modules/.bin/avrokit'), ['fingerprint', '-'], { input: '"int"' }),
      '8f5c393f1ad57572 -\n',
    );
    await checkProgram(
      t,
      cwd,
      { 'avrokit/schema': 'parseSchema', 'avrokit/binary': 'encode' },
      ENCODE,
      '4,6,54,0',
    );
  },
);
