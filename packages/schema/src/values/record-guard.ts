import { cacheBySchema } from '../model/cache-by-schema.js';
import { isNamed, labelOf } from '../model/labels.js';
import type { RecordSchema, SchemaNode } from '../model/schema.js';
import { quote } from '../support/describe.js';
import { didYouMean } from '../support/nearest-name.js';
import { getField, type Properties } from '../support/objects.js';
import { fallbackOf } from './defaults.js';

/**
 * Returns an extra test for a record's values, in addition to the tests of its fields. The test
 * rejects a value that is wrapped in a label and, with `unknownFields: 'error'`, a value that has
 * an unknown property. Most records need no such test, and the result is then undefined.
 */
export function recordGuardOf(record: RecordSchema): ((value: Properties) => boolean) | undefined {
  const names = fieldNamesOf(record);
  if (record.unknownFields) return (value) => hasOnlyFields(value, names);
  return record.fields.every(fallbackOf) ? (value) => !findLabel(record, value, names) : undefined;
}

function hasOnlyFields(value: Properties, names: ReadonlySet<string>): boolean {
  for (const key in value) {
    if (!names.has(key) && value[key] !== undefined && Object.hasOwn(value, key)) return false;
  }
  return true;
}

export const fieldNamesOf: (record: RecordSchema) => ReadonlySet<string> =
  /* @__PURE__ */ cacheBySchema(({ fields }) => new Set(fields.map((field) => field.name)));

/**
 * Detects a label around a value that should have none: `{ Address: { city } }` or
 * `{ type, value }`. If all of a record's fields are optional, such an object would otherwise be
 * accepted as an empty record.
 */
export function findLabel(
  record: RecordSchema,
  value: Properties,
  names: ReadonlySet<string>,
  branches: readonly SchemaNode[] = [record],
): { readonly reason: string } | undefined {
  // Fast path: the first key is nearly always a field, and for-in checks it without allocating.
  for (const key in value) {
    if (names.has(key) && hasValue(value, key)) return undefined;
    break;
  }
  if (record.fields.some((field) => hasValue(value, field.name))) return undefined;
  const label = [...Object.keys(value), 'value' in value && value.type].find((key) => {
    const branch = branches.find(
      (type) => key === labelOf(type) || (isNamed(type) && key === type.name),
    );
    // A record without fields cannot lose any data, so its own label is accepted.
    return branch && !names.has(key as string) && (branch !== record || names.size > 0);
  });
  if (label === undefined) return undefined;
  return {
    reason: `expected the value itself, with no label ${quote(label as string)} around it; only a union with unions: 'wrapped' or with branches of one kind has labels`,
  };
}

/**
 * Whether a field has a value. A getter that throws counts as having one, because its error is
 * reported later with the field's name.
 */
function hasValue(value: Properties, name: string): boolean {
  try {
    return getField(value, name) !== undefined;
  } catch {
    return true;
  }
}

export function describeUnknownField(record: RecordSchema, key: string): string {
  return `record ${record.fullName} has no such field${didYouMean(key, fieldNamesOf(record))}`;
}
