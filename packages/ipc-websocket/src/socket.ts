import type { TlsOptions } from '@avrokit/ipc-core';

/** Options of `webSocketTransport`. */
export interface WebSocketTransportOptions {
  /** Headers for the upgrade request, or a function that gives them for each. Node only. */
  readonly headers?: Headers | (() => Headers | Promise<Headers>);
  /** Node only. */
  readonly tls?: TlsOptions;
  /** How often to ping. A server that is silent for two periods is given up. Node only. Default: 15,000. */
  readonly heartbeatMs?: number;
  /** The longest that one attempt to connect may take. Default: 10,000. */
  readonly connectTimeoutMs?: number;
  /** How often to try again when connecting fails. A call itself is never sent again. Default: 4. */
  readonly maxRetries?: number;
  /** The wait before the first retry. It doubles with each failure, up to 5 seconds. Default: 100. */
  readonly retryDelayMs?: number;
}

export type Headers = Readonly<Record<string, string>>;

/** The part of a client that differs between Node and elsewhere. */
export interface Socket {
  readonly bufferedAmount: number;
  readonly closed: Promise<unknown>;
  send(data: Uint8Array<ArrayBuffer>): void;
  /** Sends what is buffered, and then closes. */
  close(): void;
}

export interface SocketSetup extends Pick<WebSocketTransportOptions, 'tls' | 'heartbeatMs'> {
  readonly headers: Headers | undefined;
  readonly maxMessageBytes: number;
}

export interface SocketListener {
  onOpen(): void;
  /** Undefined stands for a text message. */
  onMessage(data: Uint8Array | undefined): void;
  /** May be called more than once. `isFinal` says that trying again would not help. */
  onClose(reason: string | Error, isFinal?: boolean): void;
}

export function describeClose(code: number, reason: string): string {
  return `the connection closed with code ${code}${reason ? ` (${reason})` : ''}`;
}
