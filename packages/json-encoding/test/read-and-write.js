import { decodeJson, encodeJson } from '@avrokit/json-encoding';
import { parseSchema } from '@avrokit/schema';

export function read(definition, text, { plain, writerSchema, unknownFields, ...options } = {}) {
  const { limits } = options;
  return decodeJson(parseSchema(definition, options), text, {
    plain,
    writerSchema,
    unknownFields,
    limits,
  });
}

export function write(definition, value, { plain, pretty, ...options } = {}) {
  return encodeJson(parseSchema(definition, options), value, {
    plain,
    pretty,
    limits: options.limits,
  });
}
