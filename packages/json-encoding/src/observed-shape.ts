import { AvroError } from '@avrokit/schema';
import { describeValue, errorWithin } from '@avrokit/schema/internal/errors';
import { kindOfValue } from '@avrokit/schema/internal/model';
import { isInt, isLong } from '@avrokit/schema/internal/numbers';
import { isObject } from '@avrokit/schema/internal/objects';
import { limitError } from '@avrokit/schema/internal/options';

/**
 * The objects at one position are treated as maps once they have had this many different keys, and
 * several times as many keys as the largest of those objects has.
 */
const MAX_VARYING_KEYS = 256;
const MAX_KEYS_PER_LARGEST = 4;

/**
 * Once there are this many shapes in total, any object with a new key becomes a map. This limits
 * the memory that inference uses.
 */
const MAX_SHAPES = 20_000;

/** `unsafe-long` is an integer past 2^53, which a long holds exactly but a double may not. */
export type ScalarKind =
  'null' | 'boolean' | 'int' | 'long' | 'unsafe-long' | 'double' | 'string' | 'bytes' | 'date';

/** A summary of all the values that were seen at one position in the records. */
export class ObservedShape {
  readonly scalars = new Set<ScalarKind>();
  items: ObservedShape | undefined;
  /** Objects are summarized in `fields`. If they turn out to be maps, `values` replaces it. */
  fields: Map<string, ObservedShape> | undefined;
  values: ObservedShape | undefined;
  /** How many values there were, and how many of them were objects. */
  count = 0;
  objects = 0;
  #largestObject = 0;

  constructor(private readonly totals: { shapes: number } = { shapes: 0 }) {
    totals.shapes++;
  }

  add(value: unknown, depth: number, maxDepth: number): void {
    this.count++;
    if (!Array.isArray(value) && !isObject(value))
      return void this.scalars.add(scalarKindOf(value));
    if (depth >= maxDepth) throw limitError('the nesting', 'maxDepth', maxDepth);
    if (Array.isArray(value)) {
      this.items ??= new ObservedShape(this.totals);
      for (const item of value) this.items.add(item, depth + 1, maxDepth);
      return;
    }
    const keys = Object.keys(value).filter((key) => value[key] !== undefined);
    this.#countObjects(1, keys.length);
    for (const key of keys) {
      try {
        this.#shapeOf(key).add(value[key], depth + 1, maxDepth);
      } catch (error) {
        throw errorWithin(error, key);
      }
    }
  }

  #countObjects(count: number, size: number): void {
    this.objects += count;
    this.#largestObject = Math.max(this.#largestObject, size);
    if (!this.values) this.fields ??= new Map();
  }

  #shapeOf(key: string): ObservedShape {
    const known = this.values ?? this.fields!.get(key);
    if (known) return known;
    const { size } = this.fields!;
    const varies = size >= MAX_VARYING_KEYS && size >= MAX_KEYS_PER_LARGEST * this.#largestObject;
    if (varies || this.totals.shapes >= MAX_SHAPES) return this.#becomeMap();
    const shape = new ObservedShape(this.totals);
    this.fields!.set(key, shape);
    return shape;
  }

  #becomeMap(): ObservedShape {
    const { fields } = this;
    this.fields = undefined;
    this.values ??= new ObservedShape(this.totals);
    for (const shape of fields?.values() ?? []) this.values.#merge(shape);
    return this.values;
  }

  #merge(other: ObservedShape): void {
    this.totals.shapes--;
    this.count += other.count;
    for (const kind of other.scalars) this.scalars.add(kind);
    if (other.items) (this.items ??= new ObservedShape(this.totals)).#merge(other.items);
    if (other.objects > 0) this.#countObjects(other.objects, other.#largestObject);
    if (other.values) this.#becomeMap().#merge(other.values);
    for (const [key, shape] of other.fields ?? []) this.#shapeOf(key).#merge(shape);
  }
}

function scalarKindOf(value: unknown): ScalarKind {
  if (isInt(value) && !Object.is(value, -0)) return 'int';
  if (isLong(value) && value !== 0)
    return Number.isSafeInteger(Number(value)) ? 'long' : 'unsafe-long';
  const kind = kindOfValue(value);
  if (kind === 'number') return 'double';
  if (kind && kind !== 'object' && kind !== 'array') return kind;
  throw new AvroError('INVALID_VALUE', `no Avro type holds ${describeValue(value)}`);
}
