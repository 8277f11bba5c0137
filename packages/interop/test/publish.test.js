import { spawn } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { dirname, join } from 'node:path';
import { listen, tempFolder, until } from '@avrokit/testing';
import test from 'ava';
import { ROOT, run } from '../peers/index.js';
import { env, environmentWith, projectWith, tarballs } from '../peers/projects.js';

/**
 * Starts Verdaccio on loopback, with no upstream registry. Returns the text of an .npmrc that uses
 * it for the @avrokit scope.
 */
async function startRegistry(t) {
  const folder = await projectWith(t, ['verdaccio@~6.8'], {
    'config.yaml': JSON.stringify({
      storage: './storage',
      web: { enable: false },
      auth: { htpasswd: { file: './htpasswd' } },
      packages: { '@avrokit/*': { access: '$all', publish: '$all' } },
    }),
  });
  const placeholder = createServer();
  const address = `127.0.0.1:${await listen(t, placeholder)}`;
  placeholder.close();
  const child = spawn(
    join(folder, 'node_modules/.bin/verdaccio'),
    ['--config', 'config.yaml', '--listen', address],
    { cwd: folder, env, stdio: 'ignore' },
  );
  t.teardown(() => child.kill('SIGKILL'));
  await until(() => fetch(`http://${address}/-/ping`).catch(() => child.exitCode !== null), {
    timeoutMs: 300_000,
  });
  return `@avrokit:registry=http://${address}/\n//${address}/:_authToken=anonymous\n`;
}

test.serial(
  'the published packages install by name, together with their peer dependencies',
  async (t) => {
    const files = { '.npmrc': await startRegistry(t) };
    const publish = [join(ROOT, 'packages/tooling/dist/publish.js'), dirname(tarballs()[0])];
    await run(process.execPath, publish, { cwd: await projectWith(t, [], files), env });
    const script = `const { encodeContainer } = require('@avrokit/container');
    encodeContainer(require('@avrokit/schema').parseSchema('int'), [1]).then((file) => console.log(file[0]));`;
    for (const [command, environment] of [
      ['npm', env],
      ['pnpm', await environmentWith(t, 'pnpm@10')],
    ]) {
      const options = {
        cwd: await projectWith(t, [], files),
        env: {
          ...environment,
          npm_config_cache: tempFolder(t),
          npm_config_cache_dir: tempFolder(t),
        },
      };
      await run(command, ['add', '@avrokit/schema', '@avrokit/container'], options);
      t.is(await run(process.execPath, ['-e', script], options), '79\n');
    }
  },
);

test.serial('a prerelease is published with the tag next, or with the given tag', async (t) => {
  // The script publishes the packages beside it, so it is copied next to a sample package.
  const cwd = await projectWith(t, [], { '.npmrc': await startRegistry(t) });
  for (const path of ['packages/tooling/package.json', 'packages/tooling/dist'])
    cpSync(join(ROOT, path), join(cwd, path), { recursive: true });
  const name = '@avrokit/sample';
  mkdirSync(join(cwd, 'packages/sample'));
  for (const [version, ...args] of [['0.9.0'], ['1.0.0-beta.1'], ['1.0.0-rc.1', '--tag', 'rc']]) {
    writeFileSync(join(cwd, 'packages/sample/package.json'), JSON.stringify({ name, version }));
    await run('npm', ['pack', './packages/sample'], { cwd, env });
    await run(process.execPath, ['packages/tooling/dist/publish.js', '.', ...args], { cwd, env });
  }
  t.is(
    await run('npm', ['dist-tag', 'ls', name], { cwd, env }),
    'latest: 0.9.0\nnext: 1.0.0-beta.1\nrc: 1.0.0-rc.1\n',
  );
});

test.serial(
  'lerna version sets every package and every peer dependency to the same version',
  async (t) => {
    const cwd = tempFolder(t);
    await run('git', ['clone', ROOT, cwd]);
    await run('git', ['checkout', '-B', 'main'], { cwd });
    await run('npm', ['ci', '--ignore-scripts', '--prefer-offline'], { cwd, env });
    await run('npx', ['tsc', '--build', 'packages/tooling'], { cwd, env });
    const identity = Object.fromEntries(
      ['AUTHOR', 'COMMITTER'].flatMap((role) => [
        [`GIT_${role}_NAME`, 'test'],
        [`GIT_${role}_EMAIL`, 'test@localhost'],
      ]),
    );
    await run('npx', ['lerna', 'version', '9.0.0', '--no-push', '--yes'], {
      cwd,
      env: { ...env, ...identity, NX_DAEMON: 'false', NX_NO_CLOUD: 'true' },
    });
    t.is(await run('git', ['status', '--porcelain'], { cwd }), '');
    const versions = await run(
      'git',
      [
        'grep',
        '-hE',
        '"@avrokit/[a-z-]+": "[^*]',
        '--',
        'packages/*/package.json',
        'package-lock.json',
      ],
      { cwd },
    );
    t.deepEqual(
      versions.split('\n').filter((line) => line.includes('@avrokit') && !line.includes('"9.0.0"')),
      [],
    );
    t.is(JSON.parse(readFileSync(join(cwd, 'packages/idl/package.json'))).version, '9.0.0');
  },
);
