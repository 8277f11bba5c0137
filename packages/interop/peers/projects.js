import { readdirSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { tempFolder } from '@avrokit/testing';
import { here, ROOT, run } from './index.js';

/** This package's test script packs them first. */
const TARBALLS = here('../.scratch/tarballs');

export const tarballs = () => readdirSync(TARBALLS).map((name) => join(TARBALLS, name));
export const tarballOf = (name) =>
  tarballs().find((path) => new RegExp(`avrokit-${name}-\\d`).test(path));

/** Runs one of the repository's own tools. */
export const tool = (name, args, options) =>
  run(join(ROOT, 'node_modules/.bin', name), args, options);

/** The environment less what npm adds for its scripts, and with telemetry off. */
export const env = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^npm_(package|lifecycle|config_(local_prefix|workspace|user_agent))/.test(name),
    ),
  ),
  DO_NOT_TRACK: '1',
  YARN_ENABLE_TELEMETRY: '0',
  npm_config_audit: 'false',
  npm_config_fund: 'false',
  npm_config_update_notifier: 'false',
};

/** A new project outside the repository, with the given files, into which npm has installed some packages. */
export async function projectWith(t, packages, files = {}) {
  const cwd = tempFolder(t);
  for (const [name, text] of Object.entries({ 'package.json': '{}', ...files }))
    writeFileSync(join(cwd, name), text);
  if (packages.length > 0)
    await run('npm', ['install', '--prefer-offline', ...packages], { cwd, env });
  return cwd;
}

/** Installs a tool apart from any project, and gives an environment that has it first on its path. */
export async function environmentWith(t, release) {
  const bin = join(await projectWith(t, [release]), 'node_modules/.bin');
  return { ...env, PATH: `${bin}${delimiter}${env.PATH}` };
}
