import type { Buffers } from '../transport.js';

/** From this many unsent bytes on, a client holds back calls and a server stops reading them. */
export const HIGH_WATER_BYTES = 1024 * 1024;

/** A socket with its framing, as the code that WebSocket and TCP share sees it. */
export interface Pipe {
  readonly bufferedAmount: number;
  /** Copies the message. */
  send(id: number, message: Buffers, expectsReply: boolean): void;
}

/** The client's end of a pipe. */
export interface ClientPipe extends Pipe {
  readonly closed: Promise<unknown>;
  /** Sends what is buffered, and then closes. */
  close(): void;
}

/** Receives the events of a client's pipe. */
export interface PipeListener {
  onOpen(): void;
  onReply(id: number, reply: Uint8Array): void;
  /**
   * May be called more than once. `refusal.isFinal` means that connecting again would not help.
   * `refusal.status` is the HTTP status of the refusal.
   */
  onClose(
    reason: string | Error,
    refusal?: { readonly isFinal: boolean; readonly status?: number },
  ): void;
}

/** The server's end of a pipe. */
export interface ServerPipe extends Pipe {
  /** Stops reading, so that TCP holds the peer back. */
  pause(): void;
  resume(): void;
  /** Closes because of a message that is malformed or too large. */
  refuse(error: unknown): void;
}
