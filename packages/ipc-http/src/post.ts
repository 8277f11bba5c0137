import type { Exchange, TlsOptions } from '@avrokit/ipc-core';

/** Options of `httpTransport`. */
export interface HttpTransportOptions {
  /** Headers for every request, or a function that gives them afresh for each. */
  readonly headers?: Headers | (() => Headers | Promise<Headers>);
  /** Used in Node only, and not with `fetch`. */
  readonly tls?: TlsOptions;
  /** Sends requests with this, in Node too. */
  readonly fetch?: typeof fetch;
}

export type Headers = Readonly<Record<string, string>>;

/** Takes the body of a response, chunk by chunk. Either method may throw. */
export interface BodySink {
  push(chunk: Uint8Array): void;
  finish(): Uint8Array;
}

/** One POST request. */
export interface Post {
  readonly headers: Headers;
  readonly body: readonly Uint8Array[];
  readonly exchange: Exchange;
  readonly sinkFor: (status: number, contentType: string) => BodySink;
}

/** The part of a client that differs between Node and elsewhere. */
export interface Poster {
  post(post: Post): Promise<Uint8Array>;
  close(): void;
}
