import { type IdlResult, type IdlSource, parseIdl } from '@avrokit/idl';
import { fileResolver } from '@avrokit/idl/node';
import { messageOf } from '@avrokit/schema/internal/errors';
import type { Arguments } from '../arguments.js';
import { FileError, nameOf } from '../io/blame.js';
import { readText } from '../io/input.js';
import { importNameOf, typeFinderFor } from './find-type.js';
import { referenceGroupsFor } from './sources.js';

const NONE: readonly string[] = [];

export function isIdlPath(path: string): boolean {
  return /\.avdl$/i.test(path);
}

/** `siblings` are the other files of the run. Like those of `--references`, they need no import. */
export async function loadIdl(
  path: string,
  args: Arguments,
  siblings: readonly string[] = NONE,
): Promise<IdlResult> {
  const text = await readText(path);
  const name = path === '-' ? nameOf(path) : importNameOf(path);
  const finders = [siblings, ...(await referenceGroupsFor(path, args))].map(typeFinderFor);
  try {
    return parseIdl(text, {
      path: name,
      limits: args.limits,
      resolveType: (fullName) =>
        finders.reduce<IdlSource | undefined>((found, find) => found ?? find(fullName), undefined),
      resolveImport: fileResolver([...args.all('import-path'), ...args.all('references')]),
    });
  } catch (error) {
    throw new FileError(messageOf(error), { cause: error });
  }
}
