import { cpSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { tempFolder } from '@avrokit/testing';
import test from 'ava';
import { here, run } from '../peers/index.js';
import { env, environmentWith, projectWith, tarballOf, tarballs, tool } from '../peers/projects.js';

const EXPECTED = {
  binary: 1,
  json: '{"id":1,"at":1}',
  sortKey: 16,
  digest: 16,
  types: true,
  kafka: '00000000010202',
  arrow: 1,
  deflate: 1000,
  zlibSync: 1000,
  snappy: 1000,
  zstandard: 1000,
  xz: 1000,
  readsXz: 3,
  bzip2: 3,
  http: 'hello',
  tcp: 'hello',
  webSocket: 'hello',
};

const FILES = {
  'service.ts': readFileSync(here('service.ts'), 'utf8'),
  'main.ts': "import { runService } from './service';\nvoid runService().then(console.log);",
  'service.test.ts': `import { runService } from './service';
    test('the service', async () => expect(JSON.parse(await runService())).toEqual(${JSON.stringify(EXPECTED)}), 60_000);`,
  'jest.config.js': "module.exports = { preset: 'ts-jest' };",
  'tsconfig.json': JSON.stringify({
    compilerOptions: { target: 'es2022', module: 'commonjs', strict: true, esModuleInterop: true },
  }),
};

let cwd;
const cleanUps = [];

test.before(async () => {
  const packages = [
    ...tarballs(),
    'jest@29',
    'ts-jest@29',
    '@types/jest@29',
    '@types/node@20',
    'typescript@5',
  ];
  cwd = await projectWith({ teardown: (cleanUp) => cleanUps.push(cleanUp) }, packages, FILES);
});
test.after.always(() => cleanUps.forEach((cleanUp) => cleanUp()));

test.serial('Jest 29 with ts-jest runs every library, in a CommonJS project', async (t) => {
  t.like(JSON.parse(await run('npx', ['jest', '--json'], { cwd, env })), {
    numPassedTests: 1,
    success: true,
  });
});

test.serial('a CommonJS project compiles under module: node16, and runs', async (t) => {
  await run('npx', ['tsc', '--module', 'node16', '--outDir', 'out'], { cwd, env });
  t.deepEqual(JSON.parse(await run(process.execPath, ['out/main.js'], { cwd })), EXPECTED);
  rmSync(join(cwd, 'out'), { recursive: true });
});

for (const [format, name] of [
  ['cjs', 'main.cjs'],
  ['esm', 'main.mjs'],
]) {
  test.serial(`esbuild's ${format} bundle runs in a folder without node_modules`, async (t) => {
    const bundleFolder = tempFolder(t);
    await tool(
      'esbuild',
      [
        'main.ts',
        '--bundle',
        '--platform=node',
        `--format=${format}`,
        `--outfile=${join(bundleFolder, name)}`,
      ],
      { cwd },
    );
    const runBundle = async () =>
      JSON.parse(await run(process.execPath, [name], { cwd: bundleFolder }));
    const results = await runBundle();
    t.regex(results.xz, /lzma-native.*mark it external/);
    t.deepEqual({ ...results, xz: 1000 }, EXPECTED);
    await run('npm', ['install', '--prefix', bundleFolder, 'lzma-native@8'], { env });
    t.deepEqual(await runBundle(), EXPECTED);
  });
}

test.serial('on Node 24, xz is written with @napi-rs/lzma', async (t) => {
  const node24 = await environmentWith(t, 'node@24');
  const folder = await projectWith(t, []);
  await run('npm', ['install', ...['schema', 'binary', 'container', 'codec-xz'].map(tarballOf)], {
    cwd: folder,
    env: node24,
  });
  rmSync(join(folder, 'node_modules/lzma-native'), { recursive: true, force: true });
  const script = `const codec = require('@avrokit/codec-xz').xz({ level: 1 });
    codec.compress(new Uint8Array(9000)).then(async (block) => console.log(block.length < 200, (await codec.decompress(block, 9000)).length));`;
  t.is(await run('node', ['-e', script], { cwd: folder, env: node24 }), 'true 9000\n');
});

test.serial(
  "two installed copies of the packages recognize each other's errors, schemas and protocols",
  async (t) => {
    const contracts = join(cwd, 'contracts');
    mkdirSync(contracts);
    for (const name of ['schema', 'binary', 'ipc-core']) {
      cpSync(
        join(cwd, 'node_modules/@avrokit', name),
        join(contracts, 'node_modules/@avrokit', name),
        { recursive: true },
      );
    }
    writeFileSync(
      join(contracts, 'index.mjs'),
      "export * from '@avrokit/schema'; export * from '@avrokit/ipc-core';",
    );
    writeFileSync(
      join(cwd, 'two.mjs'),
      `
    import { encode } from '@avrokit/binary';
    import { createClient, createServer, memoryTransport } from '@avrokit/ipc-core';
    import { AvroError } from '@avrokit/schema';
    import * as other from './contracts/index.mjs';
    const protocol = other.parseProtocol({
      protocol: 'P',
      types: [{ type: 'error', name: 'Gone', fields: [] }],
      messages: { get: { request: [], response: 'int', errors: ['Gone'] } },
    });
    const server = createServer(protocol, { get: () => Promise.reject(new other.DeclaredError('Gone', {})) });
    const error = await createClient(protocol, memoryTransport(server)).call('get').catch((error) => error);
    console.log(AvroError === other.AvroError, error instanceof other.DeclaredError, error instanceof other.AvroError);
    console.log(new other.AvroError('CLOSED', 'a') instanceof AvroError, new AvroError('CLOSED', 'a') instanceof other.DeclaredError);
    console.log(...encode(other.parseSchema('int'), 1));`,
    );
    t.is(await run(process.execPath, ['two.mjs'], { cwd }), 'false true true\ntrue false\n2\n');
  },
);
