import { readFileSync } from 'node:fs';
import { relative, resolve } from 'node:path';
import type { IdlSource } from '@avrokit/idl';
import { lazily } from '@avrokit/schema/internal/caches';
import { decodeText } from '@avrokit/schema/internal/text';
import { isDefinitionPath } from '../io/folders.js';
import { isIdlPath } from './load-idl.js';
import { declarationsIn } from './sources.js';

type FindType = (fullName: string) => IdlSource | undefined;

/** The resolver of imports names files this way, and each must be known for what it is. */
export function importNameOf(path: string): string {
  const nearby = relative('', path);
  return nearby.startsWith('..') ? resolve(path) : nearby;
}

/** The names, without their namespaces, that the text of IDL seems to define. */
export function namesDeclaredIn(idlText: string): string[] {
  const declarations = idlText.matchAll(
    /\b(?:record|error|enum|fixed)\s+(?:[\p{L}\d_.`]*\.)?`?([\p{L}\d_]+)`?\s*[{(]/gu,
  );
  return Array.from(declarations, ([, name]) => name!);
}

const finders = new WeakMap<readonly string[], FindType>();

/** Returns a function that finds which of some files defines a type. They are read when it is first called. */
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
      // A file that cannot be read defines nothing, and is reported where it is loaded.
    }
  }
  return index;
}

/** IDL cannot be parsed before the types that it uses are found, so each of its names goes with each of its namespaces. */
function fullNamesIn({ path, text }: IdlSource): string[] {
  if (!isIdlPath(path))
    return declarationsIn({ path, definition: text }, {}).map(({ fullName }) => fullName);
  const namespaces = Array.from(
    text.matchAll(/\bnamespace(?:\s+|\s*\(\s*")([\p{L}\d_.]+)/gu),
    ([, namespace]) => `${namespace}.`,
  );
  return namesDeclaredIn(text).flatMap((name) =>
    (namespaces.length > 0 ? namespaces : ['']).map((prefix) => prefix + name),
  );
}
