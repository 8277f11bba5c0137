import { encode } from '@avrokit/binary';
import { parseSchema } from '@avrokit/schema';
import { concatBytes, toAvroError } from '@avrokit/schema/internal';
import type { Codec } from '../codec.js';
import type { EncodedBlock } from './block-encoder.js';

/** Compresses and frames a block. */
export async function sealBlock(
  { count, data }: EncodedBlock,
  codec: Codec,
  sync: Uint8Array,
): Promise<Uint8Array<ArrayBuffer>> {
  try {
    return frameBlock(count, await codec.compress(data), sync);
  } catch (error) {
    throw toAvroError(error, 'IO_FAILED', `the codec ${codec.name} failed`);
  }
}

const longSchema = /* @__PURE__ */ parseSchema('long');

/** A block as it stands in a file: its count, its size, its compressed data and the sync marker. */
export function frameBlock(
  count: number,
  data: Uint8Array,
  sync: Uint8Array,
): Uint8Array<ArrayBuffer> {
  return concatBytes([encode(longSchema, count), encode(longSchema, data.length), data, sync]);
}
