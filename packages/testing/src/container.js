import { hex, varint } from './bytes.js';

export const SYNC = '000102030405060708090a0b0c0d0e0f';

/** Returns the header of a container file as hexadecimal, built without the code under test. */
export function containerHeader(definition, codec = 'null') {
  const text = (value) => varint(Buffer.byteLength(value)) + hex(value);
  const entries = ['avro.schema', JSON.stringify(definition), 'avro.codec', codec];
  return `4f626a0104${entries.map(text).join('')}00${SYNC}`;
}
