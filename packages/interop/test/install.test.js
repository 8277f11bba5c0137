import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import test from 'ava';
import { ROOT, run } from '../peers/index.js';
import { environmentWith, projectWith, tarballOf, tarballs, tool } from '../peers/projects.js';

/**
 * Runs a program as an ES module and as CommonJS, in JavaScript and in TypeScript. The TypeScript
 * is compiled both with and without the DOM's types.
 */
async function checkProgram(t, cwd, imports, body, expected) {
  const program = (formatImport) =>
    `${Object.entries(imports)
      .map(([from, names]) => formatImport(names, from))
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
    'node16',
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

for (const { layers, thirdParty, imports, body, expected } of [
  {
    layers: ['binary', 'schema'],
    thirdParty: ['@noble/hashes'],
    imports: { '@avrokit/schema': 'parseSchema', '@avrokit/binary': 'encode' },
    body: ENCODE,
    expected: '4,6,54,0',
  },
  {
    layers: ['binary', 'codec-zstandard', 'container', 'schema'],
    thirdParty: ['@bokuweb/zstd-wasm', '@hpcc-js/wasm-zstd', '@noble/hashes', 'fzstd', 'pako'],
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
    thirdParty: ['@noble/hashes', 'node-forge', 'undici'],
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
  test.serial(`${layers.join(', ')} install without the other packages, and run`, async (t) => {
    const cwd = await projectWith(t, layers.map(tarballOf));
    const installed = Object.keys(
      JSON.parse(readFileSync(join(cwd, 'package-lock.json'))).packages,
    ).filter(Boolean);
    t.deepEqual(
      installed.sort(),
      [...layers.map((name) => `@avrokit/${name}`), ...thirdParty]
        .map((name) => `node_modules/${name}`)
        .sort(),
    );
    await checkProgram(t, cwd, imports, body, expected);
  });
}

test.serial('publint and arethetypeswrong pass', async (t) => {
  t.true(tarballs().length >= 17);
  await Promise.all(
    tarballs().map(async (path) => {
      await tool('publint', ['--strict', path]);
      if (!path.includes('-cli-')) await tool('attw', [path]);
    }),
  );
});

const ONE_COPY = `
  const { parseSchema, AvroError } = require('@avrokit/schema');
  const { encode } = require('@avrokit/binary');
  import('@avrokit/schema').then((imported) => {
    try {
      encode(parseSchema('int'), 'one');
    } catch (error) {
      console.log(error.constructor === AvroError, error instanceof imported.AvroError, imported.AvroError === AvroError);
    }
  });`;

for (const [packageSpec, command, node] of [
  ['npm@11', 'npm', ['node']],
  ['pnpm@10', 'pnpm', ['node']],
  ['yarn@1', 'yarn', ['node']],
  ['@yarnpkg/cli-dist@4', 'yarn', ['yarn', 'node']],
]) {
  test.serial(
    `${packageSpec} installs the tarballs, and each package is loaded only once`,
    async (t) => {
      const registry = (
        await run('npm', ['config', 'get', 'registry'], { cwd: await projectWith(t, []) })
      ).trim();
      const env = {
        ...(await environmentWith(t, packageSpec)),
        ...(packageSpec.startsWith('@yarnpkg')
          ? { YARN_NPM_REGISTRY_SERVER: registry, YARN_ENABLE_IMMUTABLE_INSTALLS: 'false' }
          : { YARN_REGISTRY: registry }),
      };
      const cwd = await projectWith(t, [], { 'main.cjs': ONE_COPY });
      await run(command, ['add', ...['schema', 'binary', 'container'].map(tarballOf)], {
        cwd,
        env,
      });
      // Yarn's Plug'n'Play has a `require` of its own, which loads the CommonJS build.
      const isPlugAndPlay = node[0] === 'yarn';
      t.is(
        await run(node[0], [...node.slice(1), 'main.cjs'], { cwd, env }),
        `true true ${!isPlugAndPlay}\n`,
      );
    },
  );
}

test.serial('the command installs and runs without the library packages', async (t) => {
  const cwd = await projectWith(t, [tarballOf('cli')]);
  for (const codec of ['snappy', 'zstandard', 'xz']) {
    const line = `avrokit random --schema '"int"' --count 3 --codec ${codec} - | avrokit tojson - | wc -l`;
    t.is((await run('npx', ['-c', line], { cwd })).trim(), '3');
  }
});

test.serial(
  'installing the last commit from git provides the command and the libraries',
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
