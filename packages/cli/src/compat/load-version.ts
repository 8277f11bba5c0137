import { relative } from 'node:path';
import { loadModel } from '@avrokit/codegen/internal';
import { Catalog } from '@avrokit/schema/internal/catalog';
import { withLenientAdvice } from '@avrokit/schema/internal/parse';
import type { Version } from '@avrokit/schema/internal/versions';
import type { Arguments } from '../arguments.js';
import { parseOptions } from '../definitions/flags.js';
import { loadSourcesAndReferences } from '../definitions/sources.js';

export async function loadVersion(path: string, args: Arguments): Promise<Version> {
  const sources = await loadSourcesAndReferences([path], args);
  const model = withLenientAdvice(parseOptions(args), (rules) => loadModel(sources, rules));
  const catalog = new Catalog();
  catalog.add(sources, args);
  return {
    name: path,
    types: new Map(
      model.named.map((item) => [item.fullName, { item, file: catalog.pathOf(item) }]),
    ),
    protocols: new Map(
      [...model.protocolPaths].map(([item, file]) => [item.fullName, { item, file }]),
    ),
    unnamed: new Map(
      model.unnamed.map(({ path: file, schema }) => [relative(path, file), { item: schema, file }]),
    ),
  };
}
