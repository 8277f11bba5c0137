import type { AvroError } from '@avrokit/schema';
import type { Metadata } from './metadata.js';

/** The caller, as the transport knows it. */
export interface Peer {
  /** Its network address. */
  readonly address?: string;
  /** The headers of its HTTP request, with lower-case names. */
  readonly headers?: Readonly<Record<string, string | string[] | undefined>>;
  /** The value that the transport's authentication returned. */
  readonly identity?: unknown;
  /** The transport's own object for the request. */
  readonly request?: unknown;
}

/** One call, as interceptors on both sides see it. It is also a handler's context. */
export interface Call {
  /** The full name of the protocol. */
  readonly protocol?: string;
  /**
   * The `target` of the transport, on the client only. With a balanced transport, it is the target
   * of the latest attempt.
   */
  readonly target?: string | undefined;
  /** The name of the message. */
  readonly message: string;
  params: unknown;
  /** The metadata that the client sends to the server. */
  readonly metadata: Metadata;
  /** The metadata that the server sends back to the client. */
  readonly responseMetadata: Metadata;
  /** Aborts when the call is cancelled: at its deadline, on a disconnect, or at shutdown. */
  readonly signal: AbortSignal;
  /** The caller, on the server only. */
  readonly peer?: Peer | undefined;
}

/**
 * Wraps calls on a client or a server. `next` runs the rest of the call and resolves to its
 * response.
 */
export type Interceptor = (call: Call, next: () => Promise<unknown>) => Promise<unknown>;

/**
 * A call that can be aborted. An AbortSignal is costly to create, so the call has none until
 * `signal` is read.
 */
export abstract class ActiveCall implements Call {
  readonly responseMetadata: Metadata = {};
  /** Why the call was aborted, if it was. */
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

/**
 * Runs a call through the interceptors and then calls `last`. The first interceptor is outermost.
 */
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
