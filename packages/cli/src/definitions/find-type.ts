import { readFileSync } from 'node:fs';
import { relative, resolve } from 'node:path';
import type { IdlSource } from '@avrokit/idl';
import { findDeclaredNames } from '@avrokit/idl/internal';
import { lazily } from '@avrokit/schema/internal/caches';
import { declarationsIn } from '@avrokit/schema/internal/catalog';
import { decodeText } from '@avrokit/schema/internal/text';
import { isDefinitionPath, isIdlPath } from '../input/extensions.js';

type FindType = (fullName: string) => IdlSource | undefined;

/**
 * Returns the name that the IDL import resolver uses for a file. The names must match, or the
 * parser would treat one file as two.
 */
export function importNameOf(path: string): string {
  const nearby = relative('', path);
  return nearby.startsWith('..') ? resolve(path) : nearby;
}

const finders = new WeakMap<readonly string[], FindType>();

/**
 * Returns a function that finds the file that defines a type. The files are read on its first call.
 */
export function typeFinderFor(paths: readonly string[]): FindType {
  if (!finders.has(paths)) {
    const getIndex = lazily(() => indexOf(paths));
    finders.set(paths, (fullName) => getIndex().get(fullName));
  }
  return finders.get(paths)!;
}

function indexOf(paths: readonly string[]): Map<string, IdlSource> {
  const index = new Map<string, IdlSource>();
  for (const path of paths.filter(isDefinitionPath)) {
    try {
      const source = { path: importNameOf(path), text: decodeText(readFileSync(path)) };
      for (const fullName of fullNamesIn(source))
        if (!index.has(fullName)) index.set(fullName, source);
    } catch {
      // Skip a file that cannot be read or parsed. The code that loads it reports the error.
    }
  }
  return index;
}

function fullNamesIn({ path, text }: IdlSource): Iterable<string> {
  if (isIdlPath(path)) return findDeclaredNames(text);
  return declarationsIn({ path, definition: text }, {}).map(({ fullName }) => fullName);
}
