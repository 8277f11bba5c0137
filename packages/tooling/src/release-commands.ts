/** The npm commands that install and publish the packed tarballs. */

/** The dist-tag for prereleases. Users get one with `npm install NAME@next`. */
const PRERELEASE_TAG = 'next';

/** Returns a POSIX shell command that installs every Avrokit tarball in a folder. */
export function installCommand(folder: string): string {
  const isPlain = /^[\w./-]+$/.test(folder);
  const quoted = isPlain ? folder : `'${folder.replaceAll("'", "'\\''")}'`;
  // The wildcard stays outside the quotes, so that the shell expands it.
  return `npm install ${quoted}/avrokit-*.tgz`;
}

/**
 * Returns the `--tag` argument to add to `npm publish`, if one is needed. npm refuses to publish a
 * prerelease without a tag. A tag that the caller chose, by argument or by environment, is kept.
 */
export function tagArguments(
  version: string,
  npmArguments: readonly string[],
  env: NodeJS.ProcessEnv,
): string[] {
  const isPrerelease = /^[\d.]+-/.test(version);
  const hasTag =
    npmArguments.some((argument) => /^--tag(=|$)/.test(argument)) ||
    Boolean(env.npm_config_tag ?? env.NPM_CONFIG_TAG);
  return isPrerelease && !hasTag ? [`--tag=${PRERELEASE_TAG}`] : [];
}
