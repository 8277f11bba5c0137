import type { RecordSchema, SchemaNode } from '@avrokit/schema';
import { warnWithHints } from '@avrokit/schema/internal/errors';
import { childrenOf, kindOfBranch, labelOf, symbolIndexesOf } from '@avrokit/schema/internal/model';
import { fallbackOf, fieldNamesOf } from '@avrokit/schema/internal/values';
import { typesInField } from './formats.js';
import type { Model } from './load-model.js';

/** Warns about each bare union in which one value could match two branches. */
export function warnOfAmbiguousUnions({ named, unnamed, protocols }: Model): void {
  for (const type of named)
    if (type.type === 'record')
      for (const field of type.fields) check(`${type.fullName}.${field.name}`, field.type);
  for (const { path, schema } of unnamed) check(path, schema);
  for (const { fullName, messages } of protocols) {
    for (const { name, request, response } of messages.values()) {
      for (const type of [...childrenOf(request), response]) check(`${fullName}.${name}`, type);
    }
  }
}

function check(place: string, type: SchemaNode): void {
  for (const union of typesInField(type).filter((inner) => inner.type === 'union')) {
    for (const [index, first] of union.branches.entries()) {
      const second = union.branches.slice(index + 1).find((other) => overlap(first, other));
      if (!second) continue;
      const words = "unions: 'tagged'";
      const reason = `${place}: a bare value does not always say whether it is ${labelOf(first)} or ${labelOf(second)}; ${words} would`;
      warnWithHints(reason, () => reason, { taggedUnions: words });
      break;
    }
  }
}

function overlap(first: SchemaNode, second: SchemaNode): boolean {
  if (kindOfBranch(first) !== kindOfBranch(second)) return false;
  if (first.logical || second.logical) return true;
  if (first.type === 'enum' && second.type === 'enum')
    return first.symbols.some((symbol) => symbolIndexesOf(second).has(symbol));
  if (first.type === 'fixed' && second.type === 'fixed') return first.size === second.size;
  if (first.type === 'record' && second.type === 'record')
    return acceptsValuesOf(first, second) || acceptsValuesOf(second, first);
  return true;
}

/**
 * Whether `record` could accept a value of `other`. It must have every field of `other`, with a
 * type that overlaps, and all its remaining fields must be optional.
 */
function acceptsValuesOf(record: RecordSchema, other: RecordSchema): boolean {
  const own = new Map(record.fields.map((field) => [field.name, field.type]));
  const hasAll = other.fields.every(
    ({ name, type }) => own.has(name) && mayShareValues(own.get(name)!, type),
  );
  return (
    hasAll &&
    record.fields.every((field) => fieldNamesOf(other).has(field.name) || fallbackOf(field))
  );
}

/** Whether two field types overlap. It does not look inside records, which may be recursive. */
function mayShareValues(first: SchemaNode, second: SchemaNode): boolean {
  const branchesOf = (type: SchemaNode): readonly SchemaNode[] =>
    type.type === 'union' ? type.branches : [type];
  return branchesOf(first).some((one) =>
    branchesOf(second).some((other) =>
      one.type === 'record' ? kindOfBranch(one) === kindOfBranch(other) : overlap(one, other),
    ),
  );
}
