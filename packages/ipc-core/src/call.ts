import { AvroError } from '@avrokit/schema';

/** Entries that travel beside a call's parameters or its response. */
export type Metadata = Record<string, Uint8Array>;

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

/** One of the errors that a message declares: thrown by a handler, caught by the caller. */
export class DeclaredError<Value = unknown> extends AvroError {
  override name = 'DeclaredError';

  /** The name `'string'` sends a text, which the caller gets as a `REMOTE_ERROR`. */
  constructor(
    /** The error's type. A handler may leave out the namespace; a caller always gets it. */
    readonly typeName: string,
    readonly value: Value,
  ) {
    const { message } = Object(value) as { message?: unknown };
    super('DECLARED_ERROR', typeof message === 'string' ? `${typeName}: ${message}` : typeName);
  }
}

/** A call that can be given up. An AbortSignal is costly to make, so there is none until it is read. */
export class ActiveCall implements Call {
  readonly responseMetadata: Metadata = {};
  /** Why the call was given up, if it was. */
  failure: AvroError | undefined;
  /** For the call's owner, who needs no signal. */
  onAbort: ((reason: AvroError) => void) | undefined;
  #controller: AbortController | undefined;

  constructor(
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
    this.onAbort?.(reason);
    this.#controller?.abort(reason);
  }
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

/** The longest delay that `setTimeout` takes. It treats a longer one as none at all. */
const MAX_TIMER_MS = 2 ** 31 - 1;

type Timer = ReturnType<typeof setTimeout> | undefined;

export function startTimer(delayMs: number, onTime: () => void): Timer {
  return delayMs > MAX_TIMER_MS ? undefined : setTimeout(onTime, delayMs);
}

/** Aborts a call after a time. */
export function startDeadline(call: ActiveCall, timeoutMs: number): Timer {
  return startTimer(timeoutMs, () => {
    call.abort(
      new AvroError('TIMEOUT', `the call ${call.message} timed out after ${timeoutMs} ms`),
    );
  });
}

export function checkTimeout(timeoutMs: number | undefined): void {
  if (timeoutMs === undefined || (typeof timeoutMs === 'number' && timeoutMs >= 0)) return;
  throw new AvroError('INVALID_ARGUMENT', 'timeoutMs must be a number from 0 up');
}
