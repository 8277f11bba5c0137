import type { IncomingMessage, OutgoingMessage } from 'node:http';
import type { BodySink } from '../post.js';

export function sizeOf(pieces: readonly Uint8Array[]): number {
  return pieces.reduce((size, piece) => size + piece.length, 0);
}

export function sendBody(outgoing: OutgoingMessage, pieces: readonly Uint8Array[]): void {
  for (let i = 0; i < pieces.length - 1; i++) outgoing.write(pieces[i]);
  outgoing.end(pieces.at(-1));
}

/** Feeds a body to a sink, and calls one of the two callbacks once. After a failure it discards. */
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
