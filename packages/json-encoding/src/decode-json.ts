import {
  AvroError,
  type Infer,
  type Json,
  type LimitOptions,
  type Limits,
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
} from '@avrokit/schema/internal';
import { ConvertCompiler } from './convert.js';

/** Options of `decodeJson`. */
export interface DecodeJsonOptions extends LimitOptions {
  /** Read ordinary JSON: unions without labels, and logical types in their readable form. */
  readonly plain?: boolean;
  /** The schema that the text was written with, if it is not the one to read it with. */
  readonly writerSchema?: Schema;
}

/** A longer text goes through `parseJson`, which checks its nesting before it builds anything. */
const MAX_UNCHECKED_LENGTH = 1024 * 1024;

type Decode = (text: string, limits: Required<Limits>) => unknown;

function decoders(isPlain: boolean): (reader: SchemaNode) => (writer: SchemaNode) => Decode {
  return cacheBySchema((reader) =>
    cacheBySchema((writer): Decode => {
      const convert = new ConvertCompiler(isPlain).compile(createPlan(writer, reader), writer);
      // Searching a text for integers past 2^53 takes time, and most data has none. One that
      // JSON.parse has rounded fails as a long, so the search can wait for the first failure. In
      // plain JSON it cannot: the rounded number might be taken by a double in the same union.
      let isCareful = isPlain;
      return (text, limits) => {
        const { maxDepth } = limits;
        try {
          if (!isCareful && text.length < MAX_UNCHECKED_LENGTH)
            return convert(JSON.parse(text) as Json, 0, maxDepth);
        } catch {
          isCareful = true;
        }
        return convert(parseJson(text, { limits }), 0, maxDepth);
      };
    }),
  );
}

const labelledDecoders = decoders(false);
const plainDecoders = decoders(true);

/** Decodes one value from Avro's JSON encoding. Longs keep all their digits. */
export function decodeJson<S extends Schema>(
  schema: S,
  text: string,
  options?: DecodeJsonOptions,
): Infer<S> {
  if (typeof text !== 'string') {
    throw new AvroError('INVALID_ARGUMENT', `expected JSON text, got ${describeValue(text)}`);
  }
  const limits = resolveLimits(options?.limits);
  try {
    const find = options?.plain ? plainDecoders : labelledDecoders;
    return find(schema)(options?.writerSchema ?? schema)(text, limits) as Infer<S>;
  } catch (error) {
    throw toAvroError(error, 'INVALID_VALUE');
  }
}
