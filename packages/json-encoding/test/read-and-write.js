import { decodeJson, encodeJson } from '@avrokit/json-encoding';
import { parseSchema } from '@avrokit/schema';

/** Decodes text. Options that `decodeJson` does not take are passed to `parseSchema`. */
export function read(
  definition,
  text,
  { plain, writerSchema, unknownFields, limits, ...options } = {},
) {
  const schema = parseSchema(definition, options);
  return decodeJson(schema, text, { plain, writerSchema, unknownFields, limits });
}

/** Encodes a value. Options that `encodeJson` does not take are passed to `parseSchema`. */
export function write(definition, value, { plain, pretty, limits, ...options } = {}) {
  return encodeJson(parseSchema(definition, options), value, { plain, pretty, limits });
}
