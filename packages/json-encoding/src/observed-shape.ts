import { AvroError } from '@avrokit/schema';
import { describeValue, errorWithin } from '@avrokit/schema/internal/errors';
import { kindOfValue } from '@avrokit/schema/internal/model';
import { isInt, isLong } from '@avrokit/schema/internal/numbers';
import { isObject } from '@avrokit/schema/internal/objects';
import { limitError } from '@avrokit/schema/internal/options';

/** An object is taken for a map once it has had this many keys, and several times as many as any one of them. */
const MAX_VARYING_KEYS = 256;
const MAX_KEYS_PER_LARGEST = 4;

/** Past so many shapes in all, any object that brings a new key becomes a map. That bounds the memory. */
const MAX_SHAPES = 20_000;

/** `wide` is an integer that only a long holds exactly. */
export type ScalarKind =
  'null' | 'boolean' | 'int' | 'long' | 'wide' | 'double' | 'string' | 'bytes' | 'date';

/** All that the values at one place in the records have been. */
export class ObservedShape {
  readonly scalars = new Set<ScalarKind>();
  items: ObservedShape | undefined;
  /** Objects have fields until they turn out to be maps, and then values. */
  fields: Map<string, ObservedShape> | undefined;
  values: ObservedShape | undefined;
  /** How many values there were, and how many of them were objects. */
  count = 0;
  objects = 0;
  #largestObject = 0;

  constructor(private readonly census: { shapes: number } = { shapes: 0 }) {
    census.shapes++;
  }

  add(value: unknown, depth: number, maxDepth: number): void {
    this.count++;
    if (!Array.isArray(value) && !isObject(value))
      return void this.scalars.add(scalarKindOf(value));
    if (depth >= maxDepth) throw limitError('the nesting', 'maxDepth', maxDepth);
    if (Array.isArray(value)) {
      this.items ??= new ObservedShape(this.census);
      for (const item of value) this.items.add(item, depth + 1, maxDepth);
      return;
    }
    const keys = Object.keys(value).filter((key) => value[key] !== undefined);
    this.#noteObjects(1, keys.length);
    for (const key of keys) {
      try {
        this.#shapeOf(key).add(value[key], depth + 1, maxDepth);
      } catch (error) {
        throw errorWithin(error, key);
      }
    }
  }

  #noteObjects(count: number, size: number): void {
    this.objects += count;
    this.#largestObject = Math.max(this.#largestObject, size);
    if (!this.values) this.fields ??= new Map();
  }

  #shapeOf(key: string): ObservedShape {
    const known = this.values ?? this.fields!.get(key);
    if (known) return known;
    const { size } = this.fields!;
    const varies = size >= MAX_VARYING_KEYS && size >= MAX_KEYS_PER_LARGEST * this.#largestObject;
    if (varies || this.census.shapes >= MAX_SHAPES) return this.#becomeMap();
    const shape = new ObservedShape(this.census);
    this.fields!.set(key, shape);
    return shape;
  }

  #becomeMap(): ObservedShape {
    const { fields } = this;
    this.fields = undefined;
    this.values ??= new ObservedShape(this.census);
    for (const shape of fields?.values() ?? []) this.values.#absorb(shape);
    return this.values;
  }

  #absorb(other: ObservedShape): void {
    this.census.shapes--;
    this.count += other.count;
    for (const kind of other.scalars) this.scalars.add(kind);
    if (other.items) (this.items ??= new ObservedShape(this.census)).#absorb(other.items);
    if (other.objects > 0) this.#noteObjects(other.objects, other.#largestObject);
    if (other.values) this.#becomeMap().#absorb(other.values);
    for (const [key, shape] of other.fields ?? []) this.#shapeOf(key).#absorb(shape);
  }
}

function scalarKindOf(value: unknown): ScalarKind {
  if (isInt(value) && !Object.is(value, -0)) return 'int';
  if (isLong(value) && value !== 0) return Number.isSafeInteger(Number(value)) ? 'long' : 'wide';
  const kind = kindOfValue(value);
  if (kind === 'number') return 'double';
  if (kind && kind !== 'object' && kind !== 'array') return kind;
  throw new AvroError('INVALID_VALUE', `no Avro type holds ${describeValue(value)}`);
}
