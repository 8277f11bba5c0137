import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { createDecoder, createEncoder } from '@avrokit/binary';
import { parseSchema, type SchemaNode, type UnionSchema } from '@avrokit/schema';
import avsc from 'avsc';
import { Packr } from 'msgpackr';
import protobuf from 'protobufjs';
import type { Shape } from './sampling.js';

const avsc6 = createRequire(import.meta.url)('avsc6') as typeof avsc;

export interface Serializer {
  readonly encode: (value: object) => Uint8Array;
  readonly decode: (bytes: Uint8Array) => unknown;
}

export function avscType(definition: object, library = avsc): avsc.Type {
  return library.Type.forSchema(definition as avsc.Schema);
}

/** Compares as plain data, because avsc creates a class for each record. */
export function assertSame(actual: unknown, expected: unknown): void {
  assert.deepEqual(structuredClone(actual), structuredClone(expected));
}

export function avrokit({ definition }: Shape): Serializer {
  const schema = parseSchema(definition);
  return { encode: createEncoder(schema), decode: createDecoder(schema) };
}

export function withAvsc({ definition }: Shape, library = avsc): Serializer {
  const type = avscType(definition, library);
  return {
    encode: (value) => type.toBuffer(value),
    decode: (bytes): unknown => type.fromBuffer(bytes as Buffer),
  };
}

function withJson({ byteFields = [] }: Shape): Serializer {
  type Row = Record<string, unknown>;
  function convert(row: Row, change: (value: never) => unknown): Row {
    for (const name of byteFields) row[name] = change(row[name] as never);
    return row;
  }
  const toText = (bytes: Buffer): string => bytes.toString('base64');
  const fromText = (text: string): Buffer => Buffer.from(text, 'base64');
  return {
    encode: (value) =>
      Buffer.from(JSON.stringify(byteFields.length > 0 ? convert({ ...value }, toText) : value)),
    decode: (bytes) => convert(JSON.parse(bytes.toString()) as Row, fromText),
  };
}

/**
 * Returns a serializer for every library. It first checks that the values round-trip, and that the
 * Avro libraries write the same bytes.
 */
export function serializersFor(shape: Shape): Record<string, Serializer> {
  const avro = {
    avrokit: avrokit(shape),
    'avsc 5.7.9': withAvsc(shape),
    'avsc 6': withAvsc(shape, avsc6),
  };
  const packr = new Packr({ structures: [] });
  const message = toProtobuf(parseSchema(shape.definition));
  const lossless: Record<string, Serializer> = {
    ...avro,
    JSON: withJson(shape),
    msgpackr: {
      encode: (value) => packr.pack(value),
      decode: (bytes): unknown => packr.unpack(bytes),
    },
  };
  for (const value of shape.values) {
    for (const { encode } of Object.values(avro))
      assert.deepEqual(Buffer.from(encode(value)), avro['avsc 5.7.9'].encode(value));
    for (const { encode, decode } of Object.values(lossless))
      assertSame(decode(Buffer.from(encode(value))), value);
  }
  // protobufjs validates nothing, returns Long objects and has no nulls, so its values are not
  // compared.
  return {
    ...lossless,
    protobufjs: {
      encode: (value) => message.encode(value).finish(),
      decode: (bytes) => message.decode(bytes),
    },
  };
}

const PROTOBUF_TYPES: Partial<Record<string, string>> = {
  long: 'sint64',
  int: 'sint32',
  boolean: 'bool',
  enum: 'string',
};

function toProtobuf(schema: SchemaNode, root = new protobuf.Root()): protobuf.Type {
  assert(schema.type === 'record');
  const nameOf = (type: SchemaNode): string => {
    if (type.type === 'union') return type.wrapped ? toChoice(type) : nameOf(type.branches[1]!);
    return type.type === 'record'
      ? toProtobuf(type, root).name
      : (PROTOBUF_TYPES[type.type] ?? type.type);
  };
  function toChoice({ branches }: UnionSchema): string {
    const choice = new protobuf.Type('Choice');
    for (const [index, name] of branches.map(nameOf).entries())
      choice.add(new protobuf.Field(name, index + 1, name));
    root.add(choice);
    return choice.name;
  }
  if (root.get(schema.name)) return root.lookupType(schema.name);
  const message = new protobuf.Type(schema.name);
  for (const [index, { name, type }] of schema.fields.entries()) {
    if (type.type === 'map')
      message.add(new protobuf.MapField(name, index + 1, 'string', nameOf(type.values)));
    else if (type.type === 'array')
      message.add(new protobuf.Field(name, index + 1, nameOf(type.items), 'repeated'));
    else message.add(new protobuf.Field(name, index + 1, nameOf(type)));
  }
  root.add(message);
  return message;
}
