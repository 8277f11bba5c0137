import type { Schema } from '../model/schema.js';
import { canonicalForm } from './canonical-form.js';

/** The specification uses this constant both as the polynomial and as the initial value. */
const CRC_64_AVRO = 0xc15d213aa4d7a795n;

let table: bigint[] | undefined;

/** The CRC-64-AVRO of a schema's canonical form, as 8 little-endian bytes. */
export function fingerprint64(schema: Schema): Uint8Array {
  table ??= Array.from({ length: 256 }, (_, byte) => divide(BigInt(byte)));
  let crc = CRC_64_AVRO;
  for (const byte of new TextEncoder().encode(canonicalForm(schema))) {
    crc = (crc >> 8n) ^ table[Number(crc & 0xffn) ^ byte]!;
  }
  const bytes = new Uint8Array(8);
  new DataView(bytes.buffer).setBigUint64(0, crc, true);
  return bytes;
}

function divide(remainder: bigint): bigint {
  for (let bit = 0; bit < 8; bit++) {
    remainder = (remainder >> 1n) ^ (remainder & 1n ? CRC_64_AVRO : 0n);
  }
  return remainder;
}
