import { stringifyJson } from '../json/json.js';
import { cacheBySchema } from '../model/cache-by-schema.js';
import type { Schema } from '../model/schema.js';
import { SchemaPrinter } from './schema-printer.js';

/** Returns the self-contained JSON text of a schema, with docs, defaults and unknown attributes. */
export const stringifySchema: (schema: Schema) => string = /* @__PURE__ */ cacheBySchema((schema) =>
  stringifyJson(new SchemaPrinter().print(schema)),
);
