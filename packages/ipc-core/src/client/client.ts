import { createValueWriter } from '@avrokit/binary';
import { AvroError, type LimitOptions } from '@avrokit/schema';
import {
  didYouMean,
  type OptionNames,
  quote,
  resolveLimits,
  warnOfUnknownOptions,
} from '@avrokit/schema/internal';
import { Bag } from '../bag.js';
import { ActiveCall, intercept, type Interceptor } from '../call.js';
import { createMessageBuilder } from '../message-builder.js';
import { type Metadata, TIMEOUT_KEY, toMetadata, writeMetadata } from '../metadata.js';
import type { Message, MessageTypes, MessageTypesOf, Protocol } from '../protocol/protocol.js';
import { checkTimeout, startDeadline } from '../timers.js';
import type { Transport } from '../transport.js';
import { type Caller, Channel } from './channel.js';
import { readResponse } from './read-response.js';

/** Options of `createClient`. */
export interface ClientOptions extends LimitOptions {
  readonly interceptors?: readonly Interceptor[];
  /** The timeout of calls that set none. Default: 60,000. `Infinity` is none. */
  readonly timeoutMs?: number;
}

/** Options of one call. */
export interface CallOptions {
  readonly signal?: AbortSignal;
  /** Covers connecting too. A timeout that you set, here or on the client, is sent to the server. */
  readonly timeoutMs?: number;
  /** Strings are sent as UTF-8. */
  readonly metadata?: Readonly<Record<string, string | Uint8Array>>;
  /** Gets the metadata of the response, or of the error. */
  readonly onMetadata?: (metadata: Metadata) => void;
}

type TypesOf<P extends Protocol, Name extends keyof MessageTypesOf<P>> = Extract<
  MessageTypesOf<P>[Name],
  MessageTypes
>;

/** Parameters may be left out if none is required. */
type CallArguments<Params> = object extends Params
  ? [params?: Params, options?: CallOptions]
  : [params: Params, options?: CallOptions];

/** Calls the messages of a protocol. It connects on first use, and again after a loss. */
export interface Client<P extends Protocol = Protocol> {
  /** Rejects with a `DeclaredError` if the handler threw one, and otherwise with an `AvroError`. */
  call<Name extends keyof MessageTypesOf<P> & string>(
    message: Name,
    ...rest: CallArguments<TypesOf<P, Name>['paramsInput']>
  ): Promise<TypesOf<P, Name>['response']>;
  /** Checks that the server answers, without running a handler or an interceptor. */
  ping(options?: Pick<CallOptions, 'signal' | 'timeoutMs'>): Promise<void>;
  /** Fails the calls that are in flight, and closes the connection. */
  close(): Promise<void>;
}

const CALL_OPTIONS: OptionNames<CallOptions> = {
  signal: true,
  timeoutMs: true,
  metadata: true,
  onMetadata: true,
};

const DEFAULT_TIMEOUT_MS = 60_000;

class ClientCall extends ActiveCall implements Caller {
  cancel: (() => void) | undefined;
}

/** Creates a client for a protocol. The server may have another version of it. */
export function createClient<P extends Protocol>(
  protocol: P,
  transport: Transport,
  options: ClientOptions = {},
): Client<P> {
  if (typeof transport?.connect !== 'function') {
    throw new AvroError('INVALID_ARGUMENT', 'expected a transport, such as httpTransport(url)');
  }
  warnOfUnknownOptions('createClient', options, {
    interceptors: true,
    timeoutMs: true,
    limits: true,
  });
  checkTimeout(options.timeoutMs);
  const { interceptors = [] } = options;
  const limits = resolveLimits(options.limits);
  const channel = new Channel(protocol, transport, limits);
  const build = createMessageBuilder(limits);
  const calls = new Bag<ActiveCall>();
  let closing: Promise<void> | undefined;

  async function send(
    call: ClientCall,
    message: Message | undefined,
    timeoutMs = Infinity,
  ): Promise<unknown> {
    const request = build((writer) => {
      const timeout =
        timeoutMs < Infinity && toMetadata({ [TIMEOUT_KEY]: `${Math.ceil(timeoutMs)}` });
      writeMetadata(writer, timeout ? { ...call.metadata, ...timeout } : call.metadata);
      writer.writeString(call.message);
      if (message) createValueWriter(message.request)(writer, call.params);
    });
    const reply = await channel.send(request, message?.oneWay ?? false, call);
    call.cancel = undefined;
    return reply ? readResponse(reply, message, call.responseMetadata) : null;
  }

  /** Settles when the call does or when it is given up, whichever is first. */
  async function run(
    name: string | undefined,
    params: unknown,
    callOptions: CallOptions = {},
  ): Promise<unknown> {
    warnOfUnknownOptions('call', callOptions, CALL_OPTIONS);
    const { signal, timeoutMs = options.timeoutMs, onMetadata } = callOptions;
    checkTimeout(timeoutMs);
    if (closing) throw closedError();
    const message = name === undefined ? undefined : findMessage(protocol, name);
    const call = new ClientCall(name ?? '', params ?? {}, toMetadata(callOptions.metadata));
    const abort = (): void =>
      call.abort(new AvroError('ABORTED', 'the call was aborted', { cause: signal?.reason }));
    const timer = startDeadline(call, timeoutMs ?? DEFAULT_TIMEOUT_MS);
    const slot = calls.add(call);
    signal?.addEventListener('abort', abort);
    try {
      return await new Promise((resolve, reject) => {
        call.onAbort = (reason) => {
          reject(reason);
          call.cancel?.();
        };
        if (signal?.aborted) return abort();
        const result = intercept(message ? interceptors : [], call, () =>
          send(call, message, timeoutMs),
        );
        Promise.resolve(result).then(resolve, reject);
      });
    } finally {
      clearTimeout(timer);
      calls.remove(slot);
      signal?.removeEventListener('abort', abort);
      onMetadata?.(call.responseMetadata);
    }
  }

  return {
    call: (name, ...[params, callOptions]) => run(String(name), params, callOptions),
    ping: async (callOptions) => void (await run(undefined, undefined, callOptions)),
    close() {
      for (const call of calls.items()) call.abort(closedError());
      return (closing ??= channel.close());
    },
  };
}

function findMessage(protocol: Protocol, name: string): Message {
  const message = protocol.messages.get(name);
  if (message) return message;
  throw new AvroError(
    'INVALID_ARGUMENT',
    `the protocol ${protocol.name} has no message ${quote(name)}${didYouMean(name, protocol.messages.keys())}`,
  );
}

function closedError(): AvroError {
  return new AvroError('CLOSED', 'the client is closed');
}
