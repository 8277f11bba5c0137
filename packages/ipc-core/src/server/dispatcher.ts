import { createValueReader } from '@avrokit/binary';
import type { AvroError, Limits } from '@avrokit/schema';
import { messageOf, quote } from '@avrokit/schema/internal/errors';
import { sleep } from '@avrokit/schema/internal/network';
import { getField, type Properties } from '@avrokit/schema/internal/objects';
import { Bag } from '../bag.js';
import { type Call, intercept, type Interceptor } from '../call.js';
import { SHUTTING_DOWN } from '../control.js';
import { DeclaredError } from '../declared-error.js';
import { createMessageBuilder } from '../message-builder.js';
import { type Metadata, TIMEOUT_KEY } from '../metadata.js';
import type { Message, Protocol } from '../protocol/protocol.js';
import { startDeadline, startTimer } from '../timers.js';
import type { Buffers } from '../transport.js';
import { failure, pong, success, systemError, type WriteReply } from './responses.js';
import type { ServerCall } from './server-call.js';

export interface DispatcherOptions {
  readonly interceptors: readonly Interceptor[];
  readonly onError: (error: unknown, call: Call) => void;
  readonly timeoutMs: number;
  readonly limits: Required<Limits>;
}

type Handler = (this: unknown, params: unknown, context: Call) => unknown;

/** The client's own timer should be the first to fire, so that it reports a TIMEOUT. */
const CLIENT_HEAD_START_MS = 10;

/**
 * A closing server keeps its sockets for this long after the last call before its closing. The calls that are
 * on their way can then be refused, where a hang-up would leave them in doubt, and one-way messages get their receipts.
 */
const LINGER_MS = 100;

/** Runs handlers, and turns whatever comes of them into replies. */
export class Dispatcher {
  readonly build: (write: WriteReply) => Buffers;
  readonly #calls = new Bag<ServerCall>();
  #isClosing = false;
  #onIdle: (() => void) | undefined;
  #lingersUntil = 0;

  constructor(
    readonly protocol: Protocol,
    private readonly handlers: Properties,
    private readonly options: DispatcherOptions,
  ) {
    this.build = createMessageBuilder(options.limits);
  }

  /**
   * The handler waits for `turn`, and the call is in `origin` meanwhile. It never rejects, unless the
   * limit on a message's size leaves no room even for an error.
   */
  async dispatch(
    call: ServerCall,
    turn: Promise<void> | undefined,
    origin: Bag<ServerCall> | undefined,
  ): Promise<Buffers> {
    const message = this.protocol.messages.get(call.message);
    const theirTimeoutMs = takeTimeout(call.metadata);
    const timer = startDeadline(
      call,
      Math.min(call.isAwaited ? theirTimeoutMs : Infinity, this.options.timeoutMs),
    );
    const slot = this.#calls.add(call);
    const originSlot = origin?.add(call);
    try {
      if (this.#isClosing) throw call.refuse('CLOSED', SHUTTING_DOWN);
      if (call.message === '') return this.build(pong);
      if (!message || !call.theirs)
        throw call.refuse('INVALID_DATA', `unknown message ${quote(call.message)}`);
      const result = turn
        ? turn.then(() => this.#invoke(call, message))
        : this.#invoke(call, message);
      const response = isThenable(result) ? await this.#outcomeOf(call, result) : result;
      return call.isAwaited ? this.build(success(message, response, call.responseMetadata)) : [];
    } catch (error) {
      if (call.isAwaited) return this.#replyToFailure(message, call, error);
      // With no reply, the hook is the only place where a refusal can show.
      this.#report(error, call);
      return [];
    } finally {
      clearTimeout(timer);
      this.#calls.remove(slot);
      if (originSlot) origin!.remove(originSlot);
      if (this.#calls.size === 0) this.#onIdle?.();
    }
  }

  expectMore(): void {
    if (!this.#isClosing) this.#lingersUntil = performance.now() + LINGER_MS;
  }

  /** Refuses new calls, and waits for those in flight until a time has passed. */
  async drain(timeoutMs: number): Promise<void> {
    this.#isClosing = true;
    const timer = startTimer(timeoutMs, () => {
      for (const call of this.#calls.items()) call.refuse('CLOSED', SHUTTING_DOWN);
    });
    if (this.#calls.size > 0) await new Promise<void>((resolve) => (this.#onIdle = resolve));
    clearTimeout(timer);
    const waitMs = Math.min(this.#lingersUntil - performance.now(), timeoutMs);
    if (waitMs > 0) await sleep(waitMs);
  }

  /** Settles when the handler does or when the call is given up, whichever is first. */
  #outcomeOf(call: ServerCall, result: PromiseLike<unknown>): Promise<unknown> {
    return new Promise((resolve, reject) => {
      call.stop = reject;
      if (call.failure) reject(call.failure);
      result.then(resolve, (error: Error) => {
        if (call.failure && !isAbortion(error, call.failure)) this.#report(error, call);
        reject(error);
      });
    });
  }

  #invoke(call: ServerCall, message: Message): unknown {
    if (call.failure) throw call.failure;
    try {
      call.params = createValueReader(message.request, { writerSchema: call.theirs!.request })(
        call.reader,
      );
    } catch (error) {
      throw call.refuse(
        'INVALID_DATA',
        `invalid parameters for ${call.message}: ${messageOf(error)}`,
      );
    }
    call.hasStarted = true;
    const { interceptors } = this.options;
    if (interceptors.length === 0) return this.#handle(call);
    // Encoding the response is the check of it, which an interceptor must see fail.
    const check = (response: unknown): unknown => {
      if (!call.failure) this.build(success(message, response, call.responseMetadata));
      return response;
    };
    const checked = interceptors.map(
      (interceptor): Interceptor =>
        (_, next) =>
          interceptor(call, () => next().then(check)),
    );
    return intercept(checked, call, () => this.#handle(call));
  }

  #handle(call: ServerCall): unknown {
    const handler = getField(this.handlers, call.message) as Handler | undefined;
    if (!handler)
      throw call.refuse('INVALID_DATA', `the server has no handler for ${call.message}`);
    return handler.call(this.handlers, call.params, call);
  }

  #replyToFailure(message: Message | undefined, call: ServerCall, error: unknown): Buffers {
    if (call.failure) {
      // A client can tell by our protocol that a message which it lacks did not run.
      return this.build(systemError(call.failure.message, message && !call.hasStarted));
    }
    try {
      if (error instanceof DeclaredError)
        return this.build(failure(message!, error, call.responseMetadata));
    } catch (invalid) {
      error = invalid;
    }
    // The text may hold secrets, so only the hook gets it.
    this.#report(error, call);
    return this.build(systemError('internal server error'));
  }

  #report(error: unknown, call: Call): void {
    Promise.resolve()
      .then(() => this.options.onError(error, call))
      .catch((hookError: unknown) => console.error('onError failed with', hookError, 'on', error));
  }
}

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';
}

/** Whether a handler's exception only passes on that its signal was aborted. */
function isAbortion(error: Error | undefined, reason: AvroError): boolean {
  const isPassedOn =
    error?.name === 'AbortError' || (error as AvroError | undefined)?.code === 'ABORTED';
  return error === reason || (isPassedOn && error?.cause === reason);
}

/** Removes the client's timeout from a call's metadata, and returns it. */
function takeTimeout(metadata: Metadata): number {
  const digits = metadata[TIMEOUT_KEY];
  if (!digits) return Infinity;
  delete metadata[TIMEOUT_KEY];
  const timeoutMs = Number(new TextDecoder().decode(digits));
  return timeoutMs >= 0 ? timeoutMs + CLIENT_HEAD_START_MS : Infinity;
}
