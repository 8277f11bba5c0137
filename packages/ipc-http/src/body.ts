import { FrameReader } from '@avrokit/ipc-core';
import { limitError } from '@avrokit/schema/internal/options';
import type { BodySink } from './post.js';

export const CONTENT_TYPE = 'avro/binary';

/**
 * The size limit for a body. It adds space for the lengths of the frames, and for the stray bytes
 * that Java sends after a message.
 */
export function maxBodyBytes(maxMessageBytes: number): number {
  return maxMessageBytes + maxMessageBytes / 8 + 1024;
}

/** Reads the framed message in a request's or a response's body. */
export function messageSink(maxMessageBytes: number): BodySink {
  const frames = new FrameReader(maxMessageBytes);
  let size = 0;
  return {
    push(chunk) {
      checkBodySize((size += chunk.length), maxMessageBytes);
      frames.push(chunk);
    },
    finish: () => frames.finish(),
  };
}

export function checkBodySize(size: number, maxMessageBytes: number): void {
  if (size <= maxBodyBytes(maxMessageBytes)) return;
  throw limitError('the size of a message', 'maxMessageBytes', maxMessageBytes);
}

/** Feeds a web stream to a sink. */
export async function drainInto(
  sink: BodySink,
  body: ReadableStream<Uint8Array> | null,
): Promise<Uint8Array> {
  const reader = body?.getReader();
  try {
    for (let next = await reader?.read(); next && !next.done; next = await reader?.read())
      sink.push(next.value);
    return sink.finish();
  } finally {
    // The body is not cancelled. That could drop the connection before our refusal has been sent.
    reader?.releaseLock();
  }
}
