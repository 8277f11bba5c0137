/**
 * Deflate for runtimes other than Node. DecompressionStream cannot be used, because it rejects the
 * extra bytes that Python's Avro library writes after the compressed data.
 */
import { deflateRaw as pakoDeflate, Inflate } from 'pako';
import { collectOutput } from './codec.js';

export function deflateRaw(block: Uint8Array, level: number): Uint8Array | Promise<Uint8Array> {
  return pakoDeflate(block, { level });
}

export function inflateRaw(block: Uint8Array, maxBytes: number): Uint8Array | Promise<Uint8Array> {
  const output = collectOutput(maxBytes);
  const inflater = new Inflate({ raw: true });
  inflater.onData = output.add;
  inflater.push(block, true);
  if (inflater.err || !inflater.ended) throw new Error(inflater.msg || 'unexpected end of data');
  return output.finish();
}
