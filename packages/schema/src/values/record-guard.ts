import { cacheBySchema } from '../model/cache-by-schema.js';
import { isNamed, labelOf } from '../model/labels.js';
import type { RecordSchema, SchemaNode } from '../model/schema.js';
import { quote } from '../support/describe.js';
import { didYouMean } from '../support/nearest-name.js';
import { getField, type Properties } from '../support/objects.js';
import { fallbackOf } from './defaults.js';

/**
 * The test that a record's values must pass besides those of their fields: that they have no label
 * around them and, if that is asked for, no unknown property. Most records need none.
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
 * Finds a label around a value that should be bare: `{ Address: { city } }`, or `{ type, value }`.
 * If every field may be left out, such an object would pass as a record with nothing in it.
 */
export function findLabel(
  record: RecordSchema,
  value: Properties,
  names: ReadonlySet<string>,
  branches: readonly SchemaNode[] = [record],
): { readonly reason: string } | undefined {
  // Nearly always the first key is a field, and for-in finds that out without allocating.
  for (const key in value) {
    if (names.has(key) && holds(value, key)) return undefined;
    break;
  }
  if (record.fields.some((field) => holds(value, field.name))) return undefined;
  const label = [...Object.keys(value), 'value' in value && value.type].find((key) => {
    const branch = branches.find(
      (type) => key === labelOf(type) || (isNamed(type) && key === type.name),
    );
    // A record of no fields has nothing to lose.
    return branch && !names.has(key as string) && (branch !== record || names.size > 0);
  });
  if (label === undefined) return undefined;
  return {
    reason: `expected the value itself, with no label ${quote(label as string)} around it; only a union with unions: 'wrapped' or with branches of one kind has labels`,
  };
}

/** A getter that throws counts as a value: the error is reported later, with its field's name. */
function holds(value: Properties, name: string): boolean {
  try {
    return getField(value, name) !== undefined;
  } catch {
    return true;
  }
}

export function noSuchField(record: RecordSchema, key: string): string {
  return `record ${record.fullName} has no such field${didYouMean(key, fieldNamesOf(record))}`;
}
