import type { ByteReader } from '@avrokit/binary';
import type { Column } from './column.js';

/** What a step does. The scalars are methods of Filler, and `call` is for the step's own `read`. */
export type Action =
  | 'boolean'
  | 'int'
  | 'long'
  | 'float'
  | 'double'
  | 'string'
  | 'binary'
  | 'enum'
  | 'null'
  | 'struct'
  | 'union'
  | 'list'
  | 'map'
  | 'call';

/** Moves one value from the bytes into a column. Every kind has this one class, which keeps the loop over them fast. */
export class ColumnStep {
  /** For a union of null and this, the byte that stands for null. Otherwise -1. */
  nullByte = -1;
  /** The branch that the value is, if the column is a union. */
  union: Column | undefined;
  branch = 0;
  /** A struct's fields, a list's item, a map's key and value, or one list of steps for each of the writer's branches. */
  inner: readonly (readonly ColumnStep[])[] = [];
  /** The column's index for each of the writer's symbols, or -1. */
  symbols: readonly number[] = [];
  /** How many values that take no bytes it holds, or each of its items. */
  emptyValues = 0;
  read: ((reader: ByteReader, view: DataView) => void) | undefined;

  constructor(
    readonly action: Action,
    readonly column: Column,
  ) {}
}

/**
 * Thrown where the steps cannot go on: at a fault in the data, but also at a repeated key or a padded
 * varint. The row reader then takes the record, and gives its value or says what is wrong.
 */
export const UNUSUAL = new Error('the record is unusual');

export function unusual(): never {
  throw UNUSUAL;
}
