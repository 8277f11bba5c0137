import type { RecordSchema } from '@avrokit/schema';
import { lazily } from '@avrokit/schema/internal/caches';
import { errorWithin } from '@avrokit/schema/internal/errors';
import { countEmptyFields, takesNoBytes } from '@avrokit/schema/internal/model';
import { isInheritedName, type Properties, setOwn } from '@avrokit/schema/internal/objects';
import {
  type ArrayPlan,
  type MapPlan,
  mismatchError,
  type Plan,
  type RecordPlan,
} from '@avrokit/schema/internal/resolution';
import { createRecordFactory, defaultOf, withLabel } from '@avrokit/schema/internal/values';
import { bulkReaderFor, MAX_PRESIZED_ITEMS } from './arrays.js';
import type { Read } from './read.js';
import { readEnum, readScalar } from './scalars.js';
import { compileSkip } from './skip.js';

const recordReaders = new WeakMap<RecordPlan, Read>();

/**
 * Builds a reader from closures. This engine needs no `eval`. Its errors have a path, so it is also
 * the fallback that reports the error when generated code fails.
 */
export function composeRead(plan: Plan): Read {
  switch (plan.kind) {
    case 'scalar':
      return readScalar(plan);
    case 'enum':
      return readEnum(plan);
    case 'array':
      return bulkReaderFor(plan) ?? readArray(plan);
    case 'map':
      return readMap(plan);
    case 'record':
      return recordReaders.get(plan) ?? readRecord(plan);
    case 'union': {
      const branches = plan.branches.map(composeRead);
      return (reader, depth) => branches[reader.readIndex(branches.length)]!(reader, depth);
    }
    case 'wrap': {
      const read = composeRead(plan.inner);
      return (reader, depth) => withLabel(plan.label, plan.tagged, read(reader, depth));
    }
    case 'logical': {
      const read = composeRead(plan.inner);
      return (reader, depth) => plan.conversion.fromBase(read(reader, depth));
    }
    case 'mismatch':
      return () => {
        throw mismatchError(plan);
      };
  }
}

function readArray(plan: ArrayPlan): Read {
  const readItem = composeRead(plan.items);
  const areItemsEmpty = takesNoBytes(plan.writer.items);
  return (reader, depth) => {
    reader.checkDepth(depth);
    let count = reader.readBlockCount(areItemsEmpty);
    const items = new Array<unknown>(Math.min(count, MAX_PRESIZED_ITEMS));
    for (let length = 0; count > 0; count = reader.readBlockCount(areItemsEmpty)) {
      try {
        for (; count > 0; count--, length++) items[length] = readItem(reader, depth + 1);
      } catch (error) {
        throw errorWithin(error, length);
      }
    }
    return items;
  };
}

function readMap(plan: MapPlan): Read {
  const readValue = composeRead(plan.values);
  return (reader, depth) => {
    reader.checkDepth(depth);
    const map: Properties = {};
    for (let count = reader.readBlockCount(); count > 0; count = reader.readBlockCount()) {
      for (; count > 0; count--) {
        const key = reader.readKey();
        try {
          setOwn(map, key, readValue(reader, depth + 1));
        } catch (error) {
          throw errorWithin(error, { key });
        }
      }
    }
    return map;
  };
}

/** Reads a record by running its field readers in order. */
function readRecord(plan: RecordPlan): Read {
  const getLayout = lazily(() => layoutOf(plan));
  const emptyFields = countEmptyFields(plan.writer);
  const read: Read = (reader, depth) => {
    reader.checkDepth(depth);
    if (emptyFields > 0) reader.countEmptyValues(emptyFields);
    const { fields, createRecord } = getLayout();
    const record = createRecord();
    let i = 0;
    try {
      for (; i < fields.length; i++) {
        const field = fields[i]!;
        const isNull = field.nullIndex >= 0 && reader.readIndex(2) === field.nullIndex;
        const value = isNull ? null : field.read(reader, depth + 1);
        if (field.isKept) record[field.name] = value;
      }
    } catch (error) {
      throw errorWithin(error, fields[i]!.name);
    }
    return record;
  };
  recordReaders.set(plan, read);
  return read;
}

interface FieldReader {
  readonly name: string;
  readonly isKept: boolean;
  /**
   * For a union of null and one other type, the index of the null branch. Otherwise -1. Handling
   * such a union in the record's loop saves a call.
   */
  readonly nullIndex: number;
  readonly read: Read;
}

function layoutOf(plan: RecordPlan): { fields: FieldReader[]; createRecord: () => Properties } {
  const fields = [
    ...plan.missing.map((step) => fieldReaderFor(step.field.name, step.plan)),
    ...plan.writer.fields.map(({ name, type }, index) => {
      const step = plan.steps[index];
      return step
        ? fieldReaderFor(step.field.name, step.plan)
        : { name, isKept: false, nullIndex: -1, read: compileSkip(type) };
    }),
    ...plan.defaults.map((field) => ({
      name: field.name,
      isKept: true,
      nullIndex: -1,
      read: defaultOf(field)!,
    })),
  ];
  const order = fields.filter(({ isKept }) => isKept).map(({ name }) => name);
  return {
    fields,
    createRecord: createEmptyFactory(plan.reader, order) ?? createRecordFactory(plan.reader),
  };
}

function fieldReaderFor(name: string, plan: Plan): FieldReader {
  const branches = plan.kind === 'union' && plan.branches.length === 2 ? plan.branches : [];
  const nullIndex = branches.findIndex(
    (branch) => branch.kind === 'scalar' && branch.writer.type === 'null',
  );
  return { name, isKept: true, nullIndex, read: composeRead(branches[1 - nullIndex] ?? plan) };
}

/** V8 keeps a fixed layout for an object with up to this many added properties. */
const MAX_ADDED_FIELDS = 127;

/**
 * Returns a factory of plain, empty objects, or undefined if the record does not allow it. The
 * fields must be added in schema order. Adding them takes little more than half the time of copying
 * a template, once the same line of code has copied several different templates.
 */
function createEmptyFactory(
  { fields }: RecordSchema,
  order: readonly string[],
): (() => Properties) | undefined {
  if (
    fields.length > MAX_ADDED_FIELDS ||
    fields.some(({ name }, i) => name !== order[i] || isInheritedName(name))
  )
    return undefined;
  const Plain = function () {} as unknown as (new () => Properties) & { example: Properties };
  Plain.prototype = Object.prototype;
  // Assignments alone would turn a wide object into a hash table. They do follow a layout that
  // already exists, so this example object creates the layout and keeps it alive.
  Plain.example = new Plain();
  for (const name of order)
    Object.defineProperty(Plain.example, name, {
      value: null,
      writable: true,
      enumerable: true,
      configurable: true,
    });
  return () => new Plain();
}
