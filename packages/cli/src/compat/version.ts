import { relative } from 'node:path';
import { loadModel } from '@avrokit/codegen/internal';
import type { Protocol } from '@avrokit/ipc-core';
import type { NamedSchema, SchemaNode } from '@avrokit/schema';
import { withLenientAdvice } from '@avrokit/schema/internal';
import type { Arguments } from '../arguments.js';
import { Catalog, type Entry } from '../definitions/catalog.js';
import { parseOptions } from '../definitions/flags.js';
import { loadReferenceSources, loadSources } from '../definitions/sources.js';

/** One version of a repository: its named types and protocols, by full name, each with its file. */
export interface Version {
  readonly name: string;
  readonly types: ReadonlyMap<string, Located<NamedSchema>>;
  readonly protocols: ReadonlyMap<string, Located<Protocol>>;
  /** Schemas that have no name, by the path of their file within the folder. */
  readonly unnamed: ReadonlyMap<string, Located<SchemaNode>>;
}

export interface Located<Item> {
  readonly item: Item;
  readonly file: string;
}

export async function loadVersion(path: string, args: Arguments): Promise<Version> {
  const own = await loadSources([path], args);
  const sources = [
    ...own,
    ...(await loadReferenceSources(
      args.all('references'),
      own.map((source) => source.path),
      args,
    )),
  ];
  const model = withLenientAdvice(parseOptions(args), (rules) => loadModel(sources, rules));
  const catalog = new Catalog();
  catalog.add(sources, args);
  return {
    name: path,
    types: new Map(
      model.named.map((item) => [
        item.fullName,
        { item, file: homeOf(item, catalog.entriesFor(item.fullName)) },
      ]),
    ),
    protocols: new Map(
      [...model.protocolPaths].map(([item, file]) => [item.fullName, { item, file }]),
    ),
    unnamed: new Map(
      model.unnamed.map(({ path: file, schema }) => [relative(path, file), { item: schema, file }]),
    ),
  };
}

/** A type is repeated in all IDL that imports it, and may be in other schemas. Its home is the file that is about it. */
function homeOf({ name }: NamedSchema, entries: readonly Entry[]): string {
  const isOwnSchema = ({ source, place }: Entry): boolean => !source.idlText && !place?.parent;
  const declares = ({ source }: Entry): boolean =>
    [
      ...(source.idlText ?? '').matchAll(
        /\b(?:record|error|enum|fixed)\s+(?:[\p{L}\d_.`]*\.)?`?([\p{L}\d_]+)/gu,
      ),
    ].some((match) => match[1] === name);
  const isWrittenOut = (entry: Entry): boolean => !entry.source.idlText || declares(entry);
  return (entries.find(isOwnSchema) ?? entries.find(isWrittenOut) ?? entries[0]!).source.path;
}
