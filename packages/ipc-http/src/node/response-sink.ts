import { constants } from 'node:buffer';
import { brotliDecompressSync, inflateRawSync, unzipSync } from 'node:zlib';
import { AvroError } from '@avrokit/schema';
import { quote } from '@avrokit/schema/internal/errors';
import type { BodySink, Post } from '../post.js';

type Decompress = (body: Uint8Array, options: { maxOutputLength: number }) => Uint8Array;

/** Some servers send `deflate` without the zlib header, whose first byte ends in 8. */
const inflate: Decompress = (body, options) =>
  ((body[0]! & 0x0f) === 8 ? unzipSync : inflateRawSync)(body, options);

const DECOMPRESSORS = new Map<string, Decompress>([
  ['gzip', unzipSync],
  ['x-gzip', unzipSync],
  ['deflate', inflate],
  ['br', brotliDecompressSync],
]);

/** The sink for a response's body. Like `fetch`, it undoes the compression that a proxy may have added unasked. */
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
        // An error's status matters more than its page.
        if (status === 200) throw error;
      }
      return sink.finish();
    },
  };
}

function decompress(body: Uint8Array, encoding: string, maxBytes: number): Uint8Array {
  const undo = DECOMPRESSORS.get(encoding);
  if (!undo) throw new Error(`the reply has the unknown content-encoding ${quote(encoding)}`);
  try {
    return undo(body, { maxOutputLength: Math.min(Math.ceil(maxBytes), constants.MAX_LENGTH) });
  } catch (error) {
    throw (error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE' ? tooLarge() : error;
  }
}

function tooLarge(): AvroError {
  return new AvroError('LIMIT_EXCEEDED', 'the compressed reply holds more than maxMessageBytes');
}
