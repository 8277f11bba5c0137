import { type ByteReader, createValueReader } from '@avrokit/binary';
import { AvroError, type Limits } from '@avrokit/schema';
import { getField, messageOf, type Properties, quote } from '@avrokit/schema/internal';
import { Bag } from '../bag.js';
import { ActiveCall, type Call, intercept, type Interceptor, type Peer } from '../call.js';
import { DeclaredError } from '../declared-error.js';
import { createMessageBuilder } from '../message-builder.js';
import { type Metadata, TIMEOUT_KEY } from '../metadata.js';
import type { Message, Protocol } from '../protocol/protocol.js';
import { startDeadline, startTimer } from '../timers.js';
import type { Buffers } from '../transport.js';
import { failure, pong, success, systemError, type WriteReply } from './responses.js';

/** A call whose parameters are still to be read. */
export interface Request {
  readonly name: string;
  readonly metadata: Metadata;
  readonly reader: ByteReader;
  /** The message as the client's protocol has it. */
  readonly theirs: Message | undefined;
  /** False for a one-way message that gets no reply. Its sender's timeout and leaving do not concern it. */
  readonly isAwaited: boolean;
  /** The handler waits for this. */
  readonly turn: Promise<void> | undefined;
  /** Where it comes from. The dispatcher keeps the connection's calls in flight there. */
  readonly origin: { readonly peer: Peer; readonly calls: Bag<ActiveCall> };
}

export interface DispatcherOptions {
  readonly interceptors: readonly Interceptor[];
  readonly onError: (error: unknown, call: Call) => void;
  readonly timeoutMs: number;
  readonly limits: Required<Limits>;
}

type Handler = (this: unknown, params: unknown, context: Call) => unknown;

const SHUTTING_DOWN = 'the server is shutting down';
/** The client's own timer should be the first to fire, so that it reports a TIMEOUT. */
const CLIENT_HEAD_START_MS = 10;

/** Runs handlers, and turns whatever comes of them into replies. */
export class Dispatcher {
  readonly #calls = new Bag<ActiveCall>();
  readonly #build: (write: WriteReply) => Buffers;
  #isClosing = false;
  #onIdle: (() => void) | undefined;

  constructor(
    private readonly protocol: Protocol,
    private readonly handlers: Properties,
    private readonly options: DispatcherOptions,
  ) {
    this.#build = createMessageBuilder(options.limits);
  }

  /** Never rejects, unless the limit on a message's size leaves no room even for an error. */
  async dispatch(request: Request): Promise<Buffers> {
    const { name, metadata, isAwaited, origin } = request;
    const message = this.protocol.messages.get(name);
    const call = new ActiveCall(name, undefined, metadata, origin.peer);
    const theirTimeoutMs = takeTimeout(metadata);
    const timer = startDeadline(
      call,
      Math.min(isAwaited ? theirTimeoutMs : Infinity, this.options.timeoutMs),
    );
    const slot = this.#calls.add(call);
    const originSlot = isAwaited && origin.calls.add(call);
    try {
      if (this.#isClosing) throw refuse(call, 'CLOSED', SHUTTING_DOWN);
      if (name === '') return this.#build(pong);
      if (!message || !request.theirs)
        throw refuse(call, 'INVALID_DATA', `unknown message ${quote(name)}`);
      return this.#build(
        success(message, await this.#run(call, message, request), call.responseMetadata),
      );
    } catch (error) {
      // With no reply, the hook is the only place where a refusal can show.
      if (!isAwaited) {
        this.#report(error, call);
        return [];
      }
      return this.#replyToFailure(message!, call, error);
    } finally {
      clearTimeout(timer);
      this.#calls.remove(slot);
      if (originSlot) origin.calls.remove(originSlot);
      if (this.#calls.size === 0) this.#onIdle?.();
    }
  }

  /** Refuses new calls, and waits for those in flight until a time has passed. */
  async drain(timeoutMs: number): Promise<void> {
    this.#isClosing = true;
    const timer = startTimer(timeoutMs, () => {
      for (const call of this.#calls.items()) refuse(call, 'CLOSED', SHUTTING_DOWN);
    });
    if (this.#calls.size > 0) await new Promise<void>((resolve) => (this.#onIdle = resolve));
    clearTimeout(timer);
  }

  /** Settles when the handler does or when the call is given up, whichever is first. */
  #run(call: ActiveCall, message: Message, request: Request): Promise<unknown> {
    return new Promise((resolve, reject) => {
      call.onAbort = reject;
      const start = (): unknown => call.failure ?? this.#invoke(call, message, request);
      (request.turn?.then(start) ?? Promise.resolve(start())).then(resolve, reject);
    });
  }

  #invoke(call: ActiveCall, message: Message, { reader, theirs }: Request): unknown {
    try {
      call.params = createValueReader(message.request, { writerSchema: theirs!.request })(reader);
    } catch (error) {
      throw refuse(
        call,
        'INVALID_DATA',
        `invalid parameters for ${call.message}: ${messageOf(error)}`,
      );
    }
    return intercept(this.options.interceptors, call, () => {
      const handler = getField(this.handlers, call.message) as Handler | undefined;
      if (!handler)
        throw refuse(call, 'INVALID_DATA', `the server has no handler for ${call.message}`);
      return handler.call(this.handlers, call.params, call);
    });
  }

  #replyToFailure(message: Message, call: ActiveCall, error: unknown): Buffers {
    if (call.failure) return this.#build(systemError(call.failure.message));
    try {
      if (error instanceof DeclaredError)
        return this.#build(failure(message, error, call.responseMetadata));
    } catch (invalid) {
      error = invalid;
    }
    // The text may hold secrets, so only the hook gets it.
    this.#report(error, call);
    return this.#build(systemError('internal server error'));
  }

  /** The hook's own failure has nowhere to go. */
  #report(error: unknown, call: Call): void {
    Promise.resolve()
      .then(() => this.options.onError(error, call))
      .catch(() => {});
  }
}

/** Gives a call up, for a reason that its caller may be told. */
function refuse(call: ActiveCall, code: AvroError['code'], reason: string): AvroError {
  const error = new AvroError(code, reason);
  call.abort(error);
  return error;
}

/** Removes the client's timeout from a call's metadata, and returns it. */
function takeTimeout(metadata: Metadata): number {
  const digits = metadata[TIMEOUT_KEY];
  if (!digits) return Infinity;
  delete metadata[TIMEOUT_KEY];
  const timeoutMs = Number(new TextDecoder().decode(digits));
  return timeoutMs >= 0 ? timeoutMs + CLIENT_HEAD_START_MS : Infinity;
}
