import {
  type ArrayPlan,
  countEmptyFields,
  createRecordFactory,
  defaultOf,
  errorWithin,
  lazily,
  type MapPlan,
  mismatchError,
  type Plan,
  type Properties,
  type RecordPlan,
  setOwn,
  takesNoBytes,
  withLabel,
} from '@avrokit/schema/internal';
import { bulkReaderFor, MAX_PRESIZED_ITEMS } from './arrays.js';
import type { Read } from './read.js';
import { readEnum, readScalar } from './scalars.js';
import { compileSkip } from './skip.js';

const recordReaders = new WeakMap<RecordPlan, Read>();

/** The engine that needs no `eval`. Its errors carry a path, so it also explains the other's. */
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

interface Step {
  readonly name: string;
  readonly read: Read;
  readonly isKept: boolean;
}

function readRecord(plan: RecordPlan): Read {
  const createRecord = createRecordFactory(plan.reader);
  const getSteps = lazily(() => stepsOf(plan));
  const emptyFields = countEmptyFields(plan.writer);
  const read: Read = (reader, depth) => {
    reader.checkDepth(depth);
    if (emptyFields > 0) reader.countEmptyValues(emptyFields);
    const record = createRecord();
    const steps = getSteps();
    let i = 0;
    try {
      for (; i < steps.length; i++) {
        const step = steps[i]!;
        const value = step.read(reader, depth + 1);
        if (step.isKept && value !== null) record[step.name] = value;
      }
    } catch (error) {
      throw errorWithin(error, steps[i]!.name);
    }
    return record;
  };
  recordReaders.set(plan, read);
  return read;
}

function stepsOf(plan: RecordPlan): Step[] {
  const kept = (name: string, read: Read): Step => ({ name, read, isKept: true });
  return [
    ...plan.missing.map((step) => kept(step.field.name, composeRead(step.plan))),
    ...plan.writer.fields.map(({ name, type }, index) => {
      const step = plan.steps[index];
      if (step) return kept(step.field.name, composeRead(step.plan));
      return { name, read: compileSkip(type), isKept: false };
    }),
    ...plan.defaults.map((field) => kept(field.name, defaultOf(field)!)),
  ];
}
