import type { IncomingMessage } from 'node:http';
import type { BodySink } from '../post.js';

/**
 * Feeds a body to a sink, and calls one of the two callbacks once. After a failure, it discards the
 * rest of the body.
 */
export function readBody(
  incoming: IncomingMessage,
  sink: BodySink,
  onMessage: (message: Uint8Array) => void,
  onFailure: (error: Error) => void,
): void {
  let hasFailed = false;
  const fail = (error: unknown): void => {
    if (!hasFailed) onFailure(error as Error);
    hasFailed = true;
  };
  incoming.on('error', fail);
  incoming.on('data', (chunk: Uint8Array) => {
    try {
      if (!hasFailed) sink.push(chunk);
    } catch (error) {
      fail(error);
    }
  });
  incoming.on('end', () => {
    try {
      if (!hasFailed) onMessage(sink.finish());
    } catch (error) {
      fail(error);
    }
  });
}
