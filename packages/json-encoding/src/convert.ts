import { AvroError, type Field, type Json, type SchemaNode } from '@avrokit/schema';
import {
  type ArrayPlan,
  cacheBySchema,
  createPlan,
  createRecordFactory,
  defaultOf,
  errorWithin,
  fallbackOf,
  getField,
  isInheritedName,
  isJsonArray,
  isJsonObject,
  lazily,
  limitError,
  type MapPlan,
  mismatchError,
  parseJson,
  type Plan,
  type Properties,
  type RecordPlan,
} from '@avrokit/schema/internal';
import {
  type Convert,
  convertEnum,
  convertExactly,
  convertScalar,
  refuse,
} from './convert-scalar.js';
import { convertLabelled, convertPlain } from './convert-union.js';
import { plainFormOf } from './plain-form.js';
import { PrintCompiler } from './print.js';

/** Ways to try a branch of a plain union: refusing to round any number, and then allowing that. */
const TRIALS = [true, false].map((isExact) =>
  cacheBySchema((branch: SchemaNode) =>
    new ConvertCompiler(true, isExact).compile(createPlan(branch, branch), branch),
  ),
);

/**
 * Turns a resolution plan into a function from parsed JSON to values. It reuses the parsed objects
 * where it can, though not for plain JSON, where one may be tried against several branches.
 */
export class ConvertCompiler {
  readonly #records = new Map<RecordPlan, Convert>();

  constructor(
    private readonly isPlain: boolean,
    private readonly isExact = false,
  ) {}

  compile(plan: Plan, writer: SchemaNode): Convert {
    const convert = this.#compilePlan(plan);
    const plain = this.isPlain && plainFormOf(writer);
    if (!plain) return convert;
    // The plan knows base types only, so a readable form is first put back as its base type's JSON.
    const printBase = new PrintCompiler(true).compileBase(writer);
    return (json, depth, maxDepth) => {
      const base = writer.logical!.conversion.toBase(plain.fromJson(json));
      const isJson = typeof base !== 'object';
      return convert(
        isJson ? (base as Json) : parseJson(printBase(base, maxDepth)),
        depth,
        maxDepth,
      );
    };
  }

  #compilePlan(plan: Plan): Convert {
    switch (plan.kind) {
      case 'scalar':
        return this.isExact ? convertExactly(plan) : convertScalar(plan);
      case 'enum':
        return convertEnum(plan);
      case 'array':
        return this.#compileArray(plan);
      case 'map':
        return this.#compileMap(plan);
      case 'record':
        return this.#records.get(plan) ?? this.#compileRecord(plan);
      case 'union': {
        const { writer } = plan;
        const branches = plan.branches.map((branch, i) =>
          this.compile(branch, writer.branches[i]!),
        );
        return this.isPlain
          ? convertPlain(writer, branches, TRIALS)
          : convertLabelled(writer, branches);
      }
      case 'wrap': {
        const convert = this.#compilePlan(plan.inner);
        return (json, depth, maxDepth) => ({ [plan.label]: convert(json, depth, maxDepth) });
      }
      case 'logical': {
        const convert = this.#compilePlan(plan.inner);
        return (json, depth, maxDepth) => plan.conversion.fromBase(convert(json, depth, maxDepth));
      }
      case 'mismatch':
        return () => {
          throw mismatchError(plan);
        };
    }
  }

  #compileArray({ writer, items }: ArrayPlan): Convert {
    const convertItem = this.compile(items, writer.items);
    return (json, depth, maxDepth) => {
      if (!isJsonArray(json)) refuse(writer, json);
      checkDepth(depth, maxDepth);
      const array = (this.isPlain ? json.slice() : json) as unknown[];
      let i = 0;
      try {
        for (; i < json.length; i++) array[i] = convertItem(json[i]!, depth + 1, maxDepth);
      } catch (error) {
        throw errorWithin(error, i);
      }
      return array;
    };
  }

  #compileMap({ writer, values }: MapPlan): Convert {
    const convertValue = this.compile(values, writer.values);
    return (json, depth, maxDepth) => {
      if (!isJsonObject(json)) refuse(writer, json);
      checkDepth(depth, maxDepth);
      const map: Properties = this.isPlain ? { ...json } : json;
      for (const key of Object.keys(json)) {
        try {
          const given = json[key]!;
          const value = convertValue(given, depth + 1, maxDepth);
          if (!Object.is(value, given)) map[key] = value;
        } catch (error) {
          throw errorWithin(error, { key });
        }
      }
      return map;
    };
  }

  #compileRecord(plan: RecordPlan): Convert {
    const { writer, missing, defaults } = plan;
    const createRecord = createRecordFactory(plan.reader);
    const names = writer.fields.map((field) => field.name);
    const isUnchanged = !this.isPlain && writer === plan.reader;
    const convert: Convert = (json, depth, maxDepth) => {
      if (!isJsonObject(json)) refuse(writer, json);
      if (missing[0]) throw mismatchError(missing[0].plan, missing[0].field.name);
      checkDepth(depth, maxDepth);
      if (isUnchanged && hasKeysInOrder(json, names))
        return convertInPlace(json, getSteps(), depth + 1, maxDepth);
      const record = createRecord();
      let present = 0;
      for (const { field, isInherited, target, convert, absent } of getSteps()) {
        const given = (isInherited ? getField(json, field.name) : json[field.name]) as
          Json | undefined;
        if (given !== undefined) present++;
        if (!convert) continue;
        try {
          record[target] = convert(given === undefined ? absent() : given, depth + 1, maxDepth);
        } catch (error) {
          throw errorWithin(error, field.name);
        }
      }
      if (present < Object.keys(json).length) refuseUnknownField(plan, json);
      for (const field of defaults) record[field.name] = defaultOf(field)!();
      return record;
    };
    this.#records.set(plan, convert);
    const getSteps = lazily(() =>
      writer.fields.map((field, index) => {
        const step = plan.steps[index];
        return {
          field,
          isInherited: isInheritedName(field.name),
          target: step?.field.name ?? '',
          convert: step && this.compile(step.plan, field.type),
          absent: this.#jsonWhenAbsent(field),
        };
      }),
    );
    return convert;
  }

  /** The writer's default, as the JSON that the writer could have put there. */
  #jsonWhenAbsent(field: Field): () => Json {
    let text: string | undefined;
    return () => {
      const fallback = fallbackOf(field) ?? refuse(field.type, undefined);
      text ??= new PrintCompiler(this.isPlain).compile(field.type)(fallback(), Infinity);
      return text === 'null' ? null : parseJson(text);
    };
  }
}

function hasKeysInOrder(json: object, names: readonly string[]): boolean {
  let count = 0;
  for (const key in json) if (key !== names[count++]) return false;
  return count === names.length;
}

/** In a for-in loop, V8 reads a property by its position, with no look-up. */
function convertInPlace(
  record: Properties,
  steps: readonly { convert?: Convert }[],
  depth: number,
  maxDepth: number,
): Properties {
  let index = 0;
  for (const key in record) {
    try {
      const given = record[key] as Json;
      const value = steps[index++]!.convert!(given, depth, maxDepth);
      if (!Object.is(value, given)) record[key] = value;
    } catch (error) {
      throw errorWithin(error, key);
    }
  }
  return record;
}

function checkDepth(depth: number, maxDepth: number): void {
  if (depth >= maxDepth) throw limitError('the nesting', 'maxDepth', maxDepth);
}

function refuseUnknownField({ writer }: RecordPlan, json: object): never {
  const known = new Set(writer.fields.map((field) => field.name));
  const path = Object.keys(json).find((key) => !known.has(key));
  throw new AvroError('INVALID_VALUE', `record ${writer.fullName} has no such field`, { path });
}
