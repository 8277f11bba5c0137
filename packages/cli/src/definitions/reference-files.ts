import type { Arguments } from '../arguments.js';
import { expandFolders, isInside } from '../input/folders.js';

const listings = new Map<string, Promise<string[]>>();

/** The files of `--references` in two groups: first, those of the folders that hold `path`. */
export async function referenceGroupsFor(path: string, args: Arguments): Promise<string[][]> {
  // Two versions of a repository may be given, and a file belongs with the one that it is in.
  const own = args.all('references').filter((folder) => isInside(folder, path));
  const others = args.all('references').filter((folder) => !own.includes(folder));
  return Promise.all(
    [own, others].map((folders) => {
      const key = JSON.stringify(folders);
      if (!listings.has(key)) listings.set(key, expandFolders(folders, 'definitions'));
      return listings.get(key)!;
    }),
  );
}

export async function referenceFiles(args: Arguments): Promise<string[]> {
  return (await referenceGroupsFor('..', args)).flat();
}
