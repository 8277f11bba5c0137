import { inspect } from 'node:util';
import { decode, encode } from '@avrokit/binary';
import { parseSchema } from '@avrokit/schema';
import { bytes, hex } from '@avrokit/testing';
import test from 'ava';

const show = (...parts) =>
  parts.map((part) => inspect(part, { depth: 9, breakLength: Infinity, compact: true })).join(' ');

/**
 * Declares a test that a value encodes to exactly these bytes, and that they decode to the value.
 */
export function encodes(definition, value, expected, options) {
  test(`encodes ${show(JSON.stringify(definition), value, options?.unions)}`, (t) => {
    const schema = parseSchema(definition, options);
    t.is(hex(encode(schema, value)), expected.replaceAll(' ', ''));
    t.deepEqual(decode(schema, bytes(expected)), value);
  });
}

export function read(definition, text, { writerSchema, invalidUtf8, offset, ...options } = {}) {
  const { limits } = options;
  return decode(parseSchema(definition, options), bytes(text), {
    writerSchema,
    invalidUtf8,
    offset,
    limits,
  });
}

export const write = (definition, value, options) =>
  hex(encode(parseSchema(definition, options), value));
