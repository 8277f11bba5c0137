/**
 * Converts Avro's binary encoding directly to JSON text. This is several times faster than decoding
 * values and then printing them.
 */
import { type ByteReader, createValueReader, createValueSkipper } from '@avrokit/binary';
import type { SchemaNode } from '@avrokit/schema';
import { countEmptyFields, takesNoBytes } from '@avrokit/schema/internal/model';
import type { Plan, RecordPlan, ScalarPlan } from '@avrokit/schema/internal/resolution';
import { encodeJson } from '../encode-json.js';
import { shortestDecimalOf } from '../print-scalar.js';
import { type JsonOutput, Piece } from './json-output.js';

export type Transcode = (reader: ByteReader, output: JsonOutput, depth: number) => void;

/**
 * Thrown for input that cannot be converted directly. The caller then falls back to decoding the
 * record and printing its value.
 */
const NEEDS_FALLBACK = new Error('this cannot be transcoded');

const COMMA = 0x2c;
const COLON = 0x3a;
const OPEN_ARRAY = 0x5b;
const CLOSE_ARRAY = 0x5d;
const OPEN_OBJECT = 0x7b;
const CLOSE_OBJECT = 0x7d;
const NULL = new Piece('null');
const TRUE = new Piece('true');
const FALSE = new Piece('false');

/**
 * Compiles a transcoder. Returns undefined if the plan reorders or adds fields, or has values that
 * take no bytes, because only the decoder counts those against their limit. It also returns
 * undefined if the schema is nested so deeply that compiling overflows the stack.
 */
export function createTranscoder(plan: Plan, isPlain: boolean): Transcode | undefined {
  try {
    return new TranscodeCompiler(isPlain).compile(plan);
  } catch (error) {
    if (error === NEEDS_FALLBACK || error instanceof RangeError) return undefined;
    throw error;
  }
}

function fallBack(): never {
  throw NEEDS_FALLBACK;
}

class TranscodeCompiler {
  readonly #records = new Map<Plan, Transcode>();

  constructor(private readonly isPlain: boolean) {}

  compile(plan: Plan): Transcode {
    switch (plan.kind) {
      case 'scalar':
        return plan.writer.type === plan.reader.type
          ? transcodeScalar(plan.writer)
          : this.#byValue(plan);
      case 'logical':
        return plan.inner.kind === 'scalar' ? this.#byValue(plan.inner) : fallBack();
      case 'enum': {
        const pieces = plan.symbols.map((symbol) =>
          typeof symbol === 'string' ? new Piece(JSON.stringify(symbol)) : undefined,
        );
        return (reader, output) =>
          output.piece(pieces[reader.readIndex(pieces.length)] ?? fallBack());
      }
      case 'array':
        return takesNoBytes(plan.writer.items)
          ? fallBack()
          : transcodeArray(this.compile(plan.items));
      case 'map':
        return transcodeMap(this.compile(plan.values));
      case 'record':
        return this.#records.get(plan) ?? this.#record(plan);
      case 'union': {
        const branches = plan.branches.map((branch) => this.compile(branch));
        return (reader, output, depth) =>
          branches[reader.readIndex(branches.length)]!(reader, output, depth);
      }
      case 'wrap':
        return this.isPlain
          ? this.compile(plan.inner)
          : transcodeWithLabel(plan.label, this.compile(plan.inner));
      case 'mismatch':
        return fallBack;
    }
  }

  #byValue({ writer, reader: target }: ScalarPlan): Transcode {
    const read = createValueReader(target, { writerSchema: writer });
    const options = { plain: this.isPlain };
    return (reader, output) => output.json(encodeJson(target, read(reader), options));
  }

  #record(plan: RecordPlan): Transcode {
    const kept = plan.steps.flatMap((step) => step?.field ?? []);
    if (
      countEmptyFields(plan.writer) > 0 ||
      plan.reader.fields.some((field, i) => field !== kept[i])
    )
      fallBack();
    const closing = new Piece(kept.length > 0 ? '}' : '{}');
    const transcode: Transcode = (reader, output, depth) => {
      reader.checkDepth(depth);
      for (const { prefix, transcode } of steps) {
        if (prefix) output.piece(prefix);
        transcode(reader, output, depth + 1);
      }
      output.piece(closing);
    };
    this.#records.set(plan, transcode);
    const steps = plan.steps.map((step, i) => ({
      prefix:
        step &&
        new Piece(`${step.field === kept[0] ? '{' : ','}${JSON.stringify(step.field.name)}:`),
      transcode: step ? this.compile(step.plan) : skipField(plan.writer.fields[i]!.type),
    }));
    return transcode;
  }
}

function skipField(schema: SchemaNode): Transcode {
  const skip = createValueSkipper(schema);
  return (reader) => {
    skip(reader);
    if (reader.emptyValues > 0) fallBack();
  };
}

function transcodeScalar(schema: ScalarPlan['writer']): Transcode {
  switch (schema.type) {
    case 'null':
      return (_, output) => output.piece(NULL);
    case 'boolean':
      return (reader, output) => output.piece(reader.readBoolean() ? TRUE : FALSE);
    case 'int':
      return (reader, output) => output.integer(reader.readInt());
    case 'long':
      return (reader, output) => output.integer(reader.readLong());
    case 'float':
      return (reader, output) => output.double(shortestDecimalOf(reader.readFloat()));
    case 'double':
      return (reader, output) => output.double(reader.readDouble());
    case 'string':
      return (reader, output) => transcodeString(reader, output, reader.readLength(), false);
    case 'bytes':
      return (reader, output) => transcodeString(reader, output, reader.readLength(), true);
    case 'fixed':
      return (reader, output) => transcodeString(reader, output, schema.size, true);
  }
}

function transcodeString(
  reader: ByteReader,
  output: JsonOutput,
  length: number,
  isLatin1: boolean,
): void {
  const start = reader.skip(length);
  if (!output.string(reader.bytes, start, start + length, isLatin1)) fallBack();
}

function transcodeWithLabel(label: string, transcode: Transcode): Transcode {
  const opening = new Piece(`{${JSON.stringify(label)}:`);
  return (reader, output, depth) => {
    output.piece(opening);
    transcode(reader, output, depth);
    output.byte(CLOSE_OBJECT);
  };
}

function transcodeArray(transcodeItem: Transcode): Transcode {
  return (reader, output, depth) => {
    reader.checkDepth(depth);
    let separator = OPEN_ARRAY;
    for (let count = reader.readBlockCount(); count > 0; count = reader.readBlockCount()) {
      for (; count > 0; count--, separator = COMMA) {
        output.byte(separator);
        transcodeItem(reader, output, depth + 1);
      }
    }
    if (separator === OPEN_ARRAY) output.byte(OPEN_ARRAY);
    output.byte(CLOSE_ARRAY);
  };
}

/** The search for repeated keys takes quadratic time, so a map with more keys uses the fallback. */
const MAX_MAP_KEYS = 64;

/**
 * A map with a repeated key or a numeric key uses the fallback. In a decoded object, the last of
 * two equal keys wins and numeric keys come first, so the text would differ.
 */
function transcodeMap(transcodeValue: Transcode): Transcode {
  return (reader, output, depth) => {
    reader.checkDepth(depth);
    const hashes: number[] = [];
    for (let count = reader.readBlockCount(); count > 0; count = reader.readBlockCount()) {
      for (; count > 0; count--) {
        const length = reader.readLength();
        const hash = hashOfKey(reader, length);
        if (hashes.length === MAX_MAP_KEYS || hashes.includes(hash)) fallBack();
        output.byte(hashes.push(hash) === 1 ? OPEN_OBJECT : COMMA);
        transcodeString(reader, output, length, false);
        output.byte(COLON);
        transcodeValue(reader, output, depth + 1);
      }
    }
    if (hashes.length === 0) output.byte(OPEN_OBJECT);
    output.byte(CLOSE_OBJECT);
  };
}

function hashOfKey({ bytes, offset }: ByteReader, length: number): number {
  let hash = length;
  let isNumeric = length > 0;
  for (let at = offset; at < offset + length; at++) {
    hash = (hash * 31 + bytes[at]!) & 0xffffff;
    isNumeric &&= (bytes[at]! - 0x30) >>> 0 <= 9;
  }
  return isNumeric ? fallBack() : hash;
}
