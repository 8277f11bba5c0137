import { stringifyJson } from '../json/json.js';
import { bindLogicalType } from '../logical/bind.js';
import type { SchemaNode } from '../model/schema.js';
import { mismatch, type MismatchPlan } from './plan.js';

/** Which changes of a logical type count as a mismatch. */
export type MeaningRule =
  /** Those that would give this reader another value: the rule for reading. */
  | 'applied'
  /** Those that would give any reader another value, in whatever language. */
  | 'all'
  /** None, not even a decimal's scale: the rule of Java and of registries. */
  | 'none';

/**
 * Why the same number or bytes would mean something else to the reader, for two types that match
 * otherwise. Only adding or dropping an annotation on one base type is ordinary.
 */
export function findChangeOfMeaning(
  writer: SchemaNode,
  reader: SchemaNode,
  rule: MeaningRule,
): MismatchPlan | undefined {
  const written = annotationOf(writer);
  const read = annotationOf(reader);
  if (written === read || rule === 'none') return undefined;
  // A string that is read as a uuid stays the text that it was.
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

/** A type's `logicalType`, even an unknown one. A decimal's scale is a part of what it means. */
function annotationOf({ attributes: { logicalType, scale = 0 } }: SchemaNode): string {
  if (typeof logicalType !== 'string') return '';
  return logicalType === 'decimal' ? `decimal with scale ${stringifyJson(scale)}` : logicalType;
}
