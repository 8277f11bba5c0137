import { realpath } from 'node:fs/promises';
import type { DefinitionSource } from '@avrokit/codegen';
import type { LimitOptions } from '@avrokit/schema';
import { messageOf } from '@avrokit/schema/internal/errors';
import {
  type Declaration,
  findDeclarations,
  inside,
  readDefinition,
} from '@avrokit/schema/internal/parse';
import { definitionsInProtocol, isProtocolDefinition } from '@avrokit/schema/internal/protocol';
import type { Arguments } from '../arguments.js';
import { blaming } from '../io/blame.js';
import { expandFolders, isInside } from '../io/folders.js';
import { readText } from '../io/input.js';
import { printProblem } from '../io/print.js';
import { isIdlPath, loadIdl } from './load-idl.js';

/** A file of schemas, a protocol or IDL, as the generator and the folder checks take it. */
export interface Source extends DefinitionSource {
  /** For IDL, the file's own text, without what it imports. */
  readonly idlText?: string;
}

/** Reads files and folders of definitions. A file that is reached twice is read once. */
export async function loadSources(paths: readonly string[], args: Arguments): Promise<Source[]> {
  const sources: Source[] = [];
  const files = await uniqueFiles(await expandFolders(paths, 'definitions'));
  for (const path of files) sources.push(await loadSource(path, args, files));
  return sources;
}

/** The same, followed by the files under `--references`. */
export async function loadSourcesAndReferences(
  paths: readonly string[],
  args: Arguments,
): Promise<Source[]> {
  const own = await loadSources(paths, args);
  const besides = own.map(({ path }) => path);
  return [...own, ...(await loadReferenceSources(await referenceFiles(args), besides, args))];
}

export async function loadSource(
  path: string,
  args: Arguments,
  siblings: readonly string[],
): Promise<Source> {
  if (!isIdlPath(path)) return { path, definition: await readText(path) };
  const { kind, text } = await loadIdl(path, args, siblings);
  return { path, idlKind: kind, definition: text, idlText: await readText(path) };
}

/** The files under `--references`, less those given. One that cannot be read is reported and left out. */
export async function loadReferenceSources(
  files: readonly string[],
  besides: readonly string[],
  args: Arguments,
): Promise<Source[]> {
  const known = await uniqueFiles(besides);
  const paths = await uniqueFiles([...known, ...files]);
  const sources: Source[] = [];
  for (const path of paths.slice(known.length)) {
    try {
      const source = await loadSource(path, args, paths);
      const definition = await blaming(path, () =>
        readDefinition(source.definition, { lenient: true, limits: args.limits }),
      );
      sources.push({ ...source, definition, isReference: true });
    } catch (error) {
      printProblem(`avrokit: skipped ${messageOf(error)}`);
    }
  }
  return sources;
}

/** The named types that a source defines. */
export function declarationsIn(
  { path, definition }: Source,
  { limits }: LimitOptions,
): Declaration[] {
  const json = readDefinition(definition, { lenient: true, limits });
  const { types, namespace } = isProtocolDefinition(json)
    ? definitionsInProtocol(json)
    : { types: json, namespace: '' };
  return findDeclarations(types, namespace, inside(undefined, path));
}

async function uniqueFiles(paths: readonly string[]): Promise<string[]> {
  const byRealPath = new Map<string, string>();
  for (const path of paths) {
    const real = await realpath(path).catch(() => path);
    if (!byRealPath.has(real)) byRealPath.set(real, path);
  }
  return [...byRealPath.values()];
}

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
