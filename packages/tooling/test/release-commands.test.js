import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { tempFolder } from '@avrokit/testing';
import test from 'ava';
import { installCommand, tagArguments } from '../dist/release-commands.js';

test('the install command does not quote a plain path', (t) => {
  t.is(
    installCommand('/src/avro-kit/tarballs'),
    'npm install /src/avro-kit/tarballs/avrokit-*.tgz',
  );
});

test('a shell expands the install command to the tarballs, whatever the folder is named', (t) => {
  for (const name of ['plain', 'two words', "it's", '$HOME "a" [b] *;!\\']) {
    const folder = join(tempFolder(t), name);
    mkdirSync(folder);
    const tarballs = ['avrokit-binary-1.0.0.tgz', 'avrokit-schema-1.0.0.tgz'];
    for (const file of [...tarballs, 'other-1.0.0.tgz']) writeFileSync(join(folder, file), '');
    // A shell function takes the place of npm, and prints its arguments.
    const script = `npm() { printf '%s\\n' "$@"; }; ${installCommand(folder)}`;
    t.deepEqual(execFileSync('sh', ['-c', script], { encoding: 'utf8' }).trimEnd().split('\n'), [
      'install',
      ...tarballs.map((file) => join(folder, file)),
    ]);
  }
});

test('a prerelease gets the tag next, unless the caller chose a tag', (t) => {
  for (const [version, npmArguments, env, expected] of [
    ['1.0.0-beta.1', [], {}, ['--tag=next']],
    ['1.0.0-0', ['--provenance', '--tag-version-prefix=v'], {}, ['--tag=next']],
    ['1.0.0-beta.1', ['--tag', 'beta'], {}, []],
    ['1.0.0-beta.1', ['--provenance', '--tag=beta'], {}, []],
    ['1.0.0-beta.1', [], { npm_config_tag: 'beta' }, []],
    ['1.0.0-beta.1', [], { NPM_CONFIG_TAG: 'beta' }, []],
    ['1.0.0', [], {}, []],
    ['1.0.0+build-1', [], {}, []],
  ]) {
    t.deepEqual(tagArguments(version, npmArguments, env), expected, `${version} ${npmArguments}`);
  }
});
