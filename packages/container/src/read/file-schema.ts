import {
  AvroError,
  type LimitOptions,
  parseSchema,
  type Schema,
  type ValueOptions,
} from '@avrokit/schema';
import { toAvroError } from '@avrokit/schema/internal/errors';
import { resolveLimits } from '@avrokit/schema/internal/options';
import { valueOptionsOf } from '@avrokit/schema/internal/parse';

/**
 * Decoders are compiled for each schema object, so many small files with one schema should share
 * one. Only the last few are kept, and only if they are small.
 */
const MAX_REMEMBERED = 16;
const MAX_REMEMBERED_LENGTH = 512 * 1024;

const remembered: { readonly key: readonly unknown[]; readonly schema: Schema }[] = [];

/** Parses the schema in a file's header, which the user cannot change, leniently. */
export function parseFileSchema(
  text: string | undefined,
  options: ValueOptions & LimitOptions,
): Schema {
  if (text === undefined) throw new AvroError('INVALID_DATA', 'the header has no avro.schema');
  const values = valueOptionsOf(options);
  const { logicalTypes = [], ...choices } = values;
  const limits = resolveLimits(options.limits);
  const key = [text, JSON.stringify(choices), ...Object.values(limits), ...logicalTypes];
  const known = remembered.find(
    (entry) => entry.key.length === key.length && entry.key.every((part, i) => part === key[i]),
  );
  if (known) return known.schema;
  try {
    const schema = parseSchema(text, { ...values, limits, lenient: true });
    if (text.length <= MAX_REMEMBERED_LENGTH) remembered.unshift({ key, schema });
    remembered.splice(MAX_REMEMBERED);
    return schema;
  } catch (error) {
    const { code, message } = toAvroError(error, 'INVALID_SCHEMA');
    throw new AvroError(code, `the file's schema: ${message}`, { cause: error });
  }
}
