import { readdirSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { tempFolder } from '@avrokit/testing';
import { here, ROOT, run } from './index.js';

/** This package's `test` script writes the tarballs here before it runs the tests. */
const TARBALLS = here('../.scratch/tarballs');

export const tarballs = () => readdirSync(TARBALLS).map((name) => join(TARBALLS, name));
export const tarballOf = (name) =>
  tarballs().find((path) => new RegExp(`avrokit-${name}-\\d`).test(path));

/** Runs a program from the repository's `node_modules/.bin`. */
export const tool = (name, args, options) =>
  run(join(ROOT, 'node_modules/.bin', name), args, options);

/** The environment without the variables that npm sets for scripts, and with telemetry off. */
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

/**
 * Creates a project outside the repository, writes the given files into it, and installs the given
 * packages with npm. Returns the project's folder.
 */
export async function projectWith(t, packages, files = {}) {
  const cwd = tempFolder(t);
  for (const [name, text] of Object.entries({ 'package.json': '{}', ...files }))
    writeFileSync(join(cwd, name), text);
  if (packages.length > 0)
    await run('npm', ['install', '--prefer-offline', ...packages], { cwd, env });
  return cwd;
}

/** Installs a tool in a folder of its own. Returns an environment with that tool first on PATH. */
export async function environmentWith(t, packageSpec) {
  const bin = join(await projectWith(t, [packageSpec]), 'node_modules/.bin');
  return { ...env, PATH: `${bin}${delimiter}${env.PATH}` };
}
