import { constants } from 'node:buffer';
import { brotliDecompressSync, inflateRawSync, unzipSync } from 'node:zlib';
import { AvroError } from '@avrokit/schema';
import { quote } from '@avrokit/schema/internal/errors';
import type { BodySink, Post } from '../post.js';

type Decompress = (body: Uint8Array, options: { maxOutputLength: number }) => Uint8Array;

/**
 * Some servers send `deflate` without the zlib header. The low four bits of that header's first
 * byte are 8.
 */
const inflate: Decompress = (body, options) =>
  ((body[0]! & 0x0f) === 8 ? unzipSync : inflateRawSync)(body, options);

const DECOMPRESSORS = new Map<string, Decompress>([
  ['gzip', unzipSync],
  ['x-gzip', unzipSync],
  ['deflate', inflate],
  ['br', brotliDecompressSync],
]);

/**
 * Returns the sink for a response's body. Like `fetch`, it decompresses the body, since a proxy may
 * compress it without being asked.
 */
export function responseSink(
  { sinkFor, maxBodyBytes }: Post,
  status: number,
  contentType: string,
  encoding: string | undefined,
): BodySink {
  const sink = sinkFor(status, contentType);
  const names = encoding
    ?.toLowerCase()
    .split(/\s*,\s*/)
    .filter((name) => name && name !== 'identity');
  if (!names?.length) return sink;
  const chunks: Uint8Array[] = [];
  let size = 0;
  return {
    push(chunk) {
      size += chunk.length;
      if (size > maxBodyBytes) throw tooLarge();
      chunks.push(chunk);
    },
    finish() {
      try {
        sink.push(
          names.reduceRight(
            (body, name) => decompress(body, name, maxBodyBytes),
            Buffer.concat(chunks) as Uint8Array,
          ),
        );
      } catch (error) {
        // If an error page cannot be decompressed, the status is still reported.
        if (status === 200) throw error;
      }
      return sink.finish();
    },
  };
}

function decompress(body: Uint8Array, encoding: string, maxBytes: number): Uint8Array {
  const decompressor = DECOMPRESSORS.get(encoding);
  if (!decompressor)
    throw new Error(`the reply has the unknown content-encoding ${quote(encoding)}`);
  try {
    return decompressor(body, {
      maxOutputLength: Math.min(Math.ceil(maxBytes), constants.MAX_LENGTH),
    });
  } catch (error) {
    throw (error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE' ? tooLarge() : error;
  }
}

function tooLarge(): AvroError {
  return new AvroError('LIMIT_EXCEEDED', 'the compressed reply holds more than maxMessageBytes');
}
