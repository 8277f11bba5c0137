import {
  AvroError,
  type Infer,
  type LimitOptions,
  type Schema,
  type SchemaNode,
} from '@avrokit/schema';
import {
  cacheBySchema,
  createPlan,
  describeValue,
  parseJson,
  resolveLimits,
  toAvroError,
} from '@avrokit/schema/toolkit';
import { ConvertCompiler } from './convert.js';
import type { Convert } from './convert-scalar.js';

/** Options of `decodeJson`. */
export interface DecodeJsonOptions extends LimitOptions {
  /** Read ordinary JSON: unions without labels, and logical types in their readable form. */
  readonly plain?: boolean;
  /** The schema that the text was written with, if it is not the one to read it with. */
  readonly writerSchema?: Schema;
}

function converters(isPlain: boolean): (reader: SchemaNode) => (writer: SchemaNode) => Convert {
  return cacheBySchema((reader) =>
    cacheBySchema((writer) =>
      new ConvertCompiler(isPlain).compile(createPlan(writer, reader), writer),
    ),
  );
}

const labelledConverters = converters(false);
const plainConverters = converters(true);

/** Decodes one value from Avro's JSON encoding. Longs keep all their digits. */
export function decodeJson<S extends Schema>(
  schema: S,
  text: string,
  options?: DecodeJsonOptions,
): Infer<S> {
  if (typeof text !== 'string') {
    throw new AvroError('INVALID_ARGUMENT', `expected JSON text, got ${describeValue(text)}`);
  }
  const { maxDepth } = resolveLimits(options?.limits);
  try {
    const find = options?.plain ? plainConverters : labelledConverters;
    const convert = find(schema)(options?.writerSchema ?? schema);
    return convert(parseJson(text), 0, maxDepth) as Infer<S>;
  } catch (error) {
    throw toAvroError(error, 'INVALID_VALUE');
  }
}
