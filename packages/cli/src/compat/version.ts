import { relative } from 'node:path';
import { loadModel } from '@avrokit/codegen/internal';
import type { Protocol } from '@avrokit/ipc-core';
import type { NamedSchema, SchemaNode } from '@avrokit/schema';
import { withLenientAdvice } from '@avrokit/schema/internal/parse';
import type { Arguments } from '../arguments.js';
import { Catalog } from '../definitions/catalog.js';
import { parseOptions } from '../definitions/flags.js';
import { loadSourcesAndReferences } from '../definitions/sources.js';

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
  const sources = await loadSourcesAndReferences([path], args);
  const model = withLenientAdvice(parseOptions(args), (rules) => loadModel(sources, rules));
  const catalog = new Catalog();
  catalog.add(sources, args);
  return {
    name: path,
    types: new Map(
      model.named.map((item) => [item.fullName, { item, file: catalog.homeOf(item) }]),
    ),
    protocols: new Map(
      [...model.protocolPaths].map(([item, file]) => [item.fullName, { item, file }]),
    ),
    unnamed: new Map(
      model.unnamed.map(({ path: file, schema }) => [relative(path, file), { item: schema, file }]),
    ),
  };
}
