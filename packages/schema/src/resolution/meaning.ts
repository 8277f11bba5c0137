import { stringifyJson } from '../json/json.js';
import { bindLogicalType } from '../logical/bind.js';
import type { SchemaNode } from '../model/schema.js';
import { mismatch, type MismatchPlan } from './plan.js';

/** Which changes of a logical type count as a mismatch. */
export type MeaningRule =
  /** Changes that would give this reader a different value. This rule is used for reading. */
  | 'applied'
  /** Changes that would give any reader a different value, in any language. */
  | 'all'
  /** No changes, not even of a decimal's scale. This is the rule of Java and of registries. */
  | 'none';

/**
 * Returns a mismatch if the same number or bytes would mean something different to the reader. The
 * two types must match in every other respect. Adding or removing a logical type is allowed only if
 * the base type stays the same.
 */
export function findChangeOfMeaning(
  writer: SchemaNode,
  reader: SchemaNode,
  rule: MeaningRule,
): MismatchPlan | undefined {
  const written = annotationOf(writer);
  const read = annotationOf(reader);
  if (written === read || rule === 'none') return undefined;
  // A string that is read as a uuid keeps its text, so its meaning does not change.
  if (
    writer.type === reader.type &&
    (!written || !read || (read === 'uuid' && reader.type === 'string'))
  )
    return undefined;
  if (rule === 'applied' && !reader.logical && !bindLogicalType(writer, reader.logicalTypes ?? []))
    return undefined;
  const describe = (annotation: string, { type }: SchemaNode): string =>
    annotation ? `${type} (${annotation})` : type;
  const difference = `the writer has ${describe(written, writer)} and the reader ${describe(read, reader)}`;
  return mismatch(
    'type-mismatch',
    `${difference}, which changes what a value means; use a new field`,
  );
}

/**
 * Describes a type's `logicalType`, even if it is unknown. For a decimal this includes the scale,
 * which affects what a value means.
 */
function annotationOf({ attributes: { logicalType, scale = 0 } }: SchemaNode): string {
  if (typeof logicalType !== 'string') return '';
  return logicalType === 'decimal' ? `decimal with scale ${stringifyJson(scale)}` : logicalType;
}
