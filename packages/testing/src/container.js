import { hex, varint } from './bytes.js';

export const SYNC = '000102030405060708090a0b0c0d0e0f';

/** The hexadecimal of a file's header, put together by hand. */
export function containerHeader(definition, codec = 'null') {
  const text = (value) => varint(Buffer.byteLength(value)) + hex(value);
  const entries = ['avro.schema', JSON.stringify(definition), 'avro.codec', codec];
  return `4f626a0104${entries.map(text).join('')}00${SYNC}`;
}
