import { createHash } from 'node:crypto';

/** The folders whose tests count for a package, besides its own. */
const OTHER_TESTS: Record<string, string[]> = {
  'ipc-core': ['ipc-http/test', 'ipc-tcp/test', 'ipc-websocket/test', 'robustness/test/rpc'],
};

export function testFolders(name: string): string[] {
  return [`${name}/test`, ...(OTHER_TESTS[name] ?? [])].map((folder) => `packages/${folder}`);
}

/** Tests the end of a path. `*` matches within one name, and `**` matches across folders. */
export function matchesGlob(path: string, glob: string): boolean {
  const wildcards: Record<string, string> = { '**/': '(.*/)?', '**': '.*', '*': '[^/]*' };
  const pattern = glob.replace(/\*\*\/?|\W/g, (token) => wildcards[token] ?? `\\${token}`);
  return new RegExp(`(^|/)${pattern}$`).test(path);
}

/** Draws a uniform sample, in the order of the items. A larger count extends the same sample. */
export function sample<T>(items: readonly T[], count: number, seed: string): T[] {
  return items
    .map((item, index) => {
      const rank = createHash('sha256').update(`${seed}:${index}`).digest().readUIntBE(0, 6);
      return { item, index, rank };
    })
    .sort((a, b) => a.rank - b.rank)
    .slice(0, count)
    .sort((a, b) => a.index - b.index)
    .map(({ item }) => item);
}

/**
 * Makes a pattern for `ava --match`. Punctuation becomes a wildcard, since `!`, `\` and quotes have
 * a meaning there. If the pattern matches a second test, that only costs time.
 */
export function titlePattern(title: string): string {
  return title.replace(/[^\w ]+/g, '*');
}
