import type { AvroError } from '@avrokit/schema';
import type { Metadata } from './metadata.js';

/** The caller, as the transport knows it. */
export interface Peer {
  /** Its network address. */
  readonly address?: string;
  /** The headers of its HTTP request, with lower-case names. */
  readonly headers?: Readonly<Record<string, string | string[] | undefined>>;
  /** What the transport's authentication returned. */
  readonly identity?: unknown;
  /** The transport's own object for the request. */
  readonly request?: unknown;
}

/** One call, as interceptors on both sides see it. It is also a handler's context. */
export interface Call {
  /** The full name of the protocol. */
  readonly protocol?: string;
  /** Only the client has this: its transport's `target`. With several transports, that of the latest attempt. */
  readonly target?: string | undefined;
  /** The name of the message. */
  readonly message: string;
  params: unknown;
  /** From the client to the server. */
  readonly metadata: Metadata;
  /** From the server to the client. */
  readonly responseMetadata: Metadata;
  /** Aborts when the call is given up: at its deadline, on a disconnect, or at shutdown. */
  readonly signal: AbortSignal;
  /** Only the server has this. */
  readonly peer?: Peer | undefined;
}

/** Wraps calls on a client or a server. `next` does the rest of the call and gives its response. */
export type Interceptor = (call: Call, next: () => Promise<unknown>) => Promise<unknown>;

/** A call that can be given up. An AbortSignal is costly to make, so there is none until it is read. */
export abstract class ActiveCall implements Call {
  readonly responseMetadata: Metadata = {};
  /** Why the call was given up, if it was. */
  failure: AvroError | undefined;

  #controller: AbortController | undefined;

  constructor(
    readonly protocol: string,
    readonly message: string,
    public params: unknown,
    readonly metadata: Metadata,
    readonly peer?: Peer,
  ) {}

  get signal(): AbortSignal {
    this.#controller ??= new AbortController();
    if (this.failure) this.#controller.abort(this.failure);
    return this.#controller.signal;
  }

  abort(reason: AvroError): void {
    if (this.failure) return;
    this.failure = reason;
    this.onAbort(reason);
    this.#controller?.abort(reason);
  }

  protected abstract onAbort(reason: AvroError): void;
}

/** Runs a call through interceptors, the first outermost, and then through `last`. */
export function intercept(
  interceptors: readonly Interceptor[],
  call: Call,
  last: () => unknown,
  index = 0,
): unknown {
  const interceptor = interceptors[index];
  if (!interceptor) return last();
  return interceptor(call, async () => await intercept(interceptors, call, last, index + 1));
}
