import { Bag } from '../bag.js';
import { createValueReader, type ByteReader } from '@avrokit/binary';
import { AvroError, type Limits } from '@avrokit/schema';
import { getField, messageOf, quote, type Properties } from '@avrokit/schema/toolkit';
import {
  ActiveCall,
  DeclaredError,
  intercept,
  startDeadline,
  startTimer,
  type Call,
  type Interceptor,
  type Metadata,
  type Peer,
} from '../call.js';
import type { Message, Protocol } from '../protocol/protocol.js';
import type { Buffers } from '../transport.js';
import { createMessageBuilder, TIMEOUT_KEY } from '../wire.js';
import { declaredError, pong, success, systemError, type WriteReply } from './responses.js';

/** A call whose parameters are still to be read. */
export interface Request {
  readonly name: string;
  readonly metadata: Metadata;
  readonly reader: ByteReader;
  /** The message as the client's protocol has it. */
  readonly theirs: Message | undefined;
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
  private readonly calls = new Bag<ActiveCall>();
  private readonly build: (write: WriteReply) => Buffers;
  /** Set once the server is closing. */
  private onIdle: (() => void) | undefined;

  constructor(
    private readonly protocol: Protocol,
    private readonly handlers: Properties,
    private readonly options: DispatcherOptions,
  ) {
    this.build = createMessageBuilder(options.limits);
  }

  /** Never rejects, unless the limit on a message's size leaves no room even for an error. */
  async dispatch({ name, metadata, reader, theirs, origin }: Request): Promise<Buffers> {
    if (this.onIdle) return this.refuse(SHUTTING_DOWN);
    if (name === '') return this.build(pong);
    const message = this.protocol.messages.get(name);
    if (!message || !theirs) return this.refuse(`unknown message ${quote(name)}`);
    const call = new ActiveCall(name, undefined, metadata, origin.peer);
    try {
      call.params = createValueReader(message.request, { writerSchema: theirs.request })(reader);
    } catch (error) {
      return this.refuse(`invalid parameters for ${name}: ${messageOf(error)}`);
    }
    const timer = startDeadline(call, Math.min(takeTimeout(metadata), this.options.timeoutMs));
    const slot = this.calls.add(call);
    const originSlot = origin.calls.add(call);
    try {
      return this.build(success(message, await this.invoke(call), call.responseMetadata));
    } catch (error) {
      return this.replyToFailure(message, call, error);
    } finally {
      clearTimeout(timer);
      this.calls.remove(slot);
      origin.calls.remove(originSlot);
      if (this.calls.size === 0) (this.onIdle as (() => void) | undefined)?.();
    }
  }

  refuse(text: string): Buffers {
    return this.build(systemError(text));
  }

  /** Refuses new calls, and waits for those in flight until a time has passed. */
  async drain(timeoutMs: number): Promise<void> {
    const timer = startTimer(timeoutMs, () => {
      for (const call of this.calls.items()) call.abort(new AvroError('CLOSED', SHUTTING_DOWN));
    });
    await new Promise<void>((resolve) => {
      this.onIdle = resolve;
      if (this.calls.size === 0) resolve();
    });
    clearTimeout(timer);
  }

  /** Settles when the handler does or when the call is given up, whichever is first. */
  private invoke(call: ActiveCall): Promise<unknown> {
    return new Promise((resolve, reject) => {
      call.onAbort = reject;
      const result = intercept(this.options.interceptors, call, () => {
        const handler = getField(this.handlers, call.message) as Handler | undefined;
        if (!handler)
          throw new DeclaredError('string', `the server has no handler for ${call.message}`);
        return handler.call(this.handlers, call.params, call);
      });
      Promise.resolve(result).then(resolve, reject);
    });
  }

  private replyToFailure(message: Message, call: ActiveCall, error: unknown): Buffers {
    if (call.failure) return this.refuse(call.failure.message);
    try {
      if (error instanceof DeclaredError)
        return this.build(declaredError(message, error, call.responseMetadata));
    } catch (failure) {
      error = failure;
    }
    // The text may hold secrets, so only the hook gets it. The hook's own failure has nowhere to go.
    Promise.resolve()
      .then(() => this.options.onError(error, call))
      .catch(() => {});
    return this.refuse('internal server error');
  }
}

/** Removes the client's timeout from a call's metadata, and returns it. */
function takeTimeout(metadata: Metadata): number {
  const digits = metadata[TIMEOUT_KEY];
  if (!digits) return Infinity;
  delete metadata[TIMEOUT_KEY];
  const timeoutMs = Number(new TextDecoder().decode(digits));

  return timeoutMs >= 0 ? timeoutMs + CLIENT_HEAD_START_MS : Infinity;
}
