import { type ByteWriter, createValueWriter } from '@avrokit/binary';
import { AvroError, type LimitOptions } from '@avrokit/schema';
import { didYouMean, quote } from '@avrokit/schema/internal/errors';
import {
  type OptionNames,
  resolveLimits,
  warnOfUnknownOptions,
} from '@avrokit/schema/internal/options';
import { Bag } from '../bag.js';
import { type ActiveCall, intercept, type Interceptor } from '../call.js';
import { createMessageBuilder } from '../message-builder.js';
import { type Metadata, TIMEOUT_KEY, toMetadata, writeMetadata } from '../metadata.js';
import type { Message, MessageTypes, MessageTypesOf, Protocol } from '../protocol/protocol.js';
import { checkTimeout } from '../timers.js';
import type { Buffers, Transport } from '../transport.js';
import { Attempt, type Outcome, withDidNotRun } from './attempt.js';
import { Balancer, isTransport, membersOf } from './balancer.js';
import { Channel } from './channel.js';
import { ClientCall } from './client-call.js';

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
  /** Rejects with a `DeclaredError` if the handler threw one, and otherwise with an `AvroError`, which may have `didNotRun`. */
  call<Name extends keyof MessageTypesOf<P> & string>(
    message: Name,
    ...rest: CallArguments<TypesOf<P, Name>['paramsInput']>
  ): Promise<TypesOf<P, Name>['response']>;
  /** Checks that the server answers, without running a handler or an interceptor. */
  ping(options?: Pick<CallOptions, 'signal' | 'timeoutMs'>): Promise<void>;
  /**
   * Fails the calls that are in flight, waits for one-way messages to be delivered, and closes the
   * connection. Rejects if one of those may have been lost.
   */
  close(): Promise<void>;
}

const CALL_OPTIONS: OptionNames<CallOptions> = {
  signal: true,
  timeoutMs: true,
  metadata: true,
  onMetadata: true,
};

const NO_OPTIONS: CallOptions = {};

const DEFAULT_TIMEOUT_MS = 60_000;

/** Creates a client for a protocol. The server may have another version of it. */
export function createClient<P extends Protocol>(
  protocol: P,
  transport: Transport,
  options: ClientOptions = {},
): Client<P> {
  if (!isTransport(transport)) {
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
  const members = membersOf(transport);
  const setup = {
    protocol,
    limits,
    timeoutMs: options.timeoutMs ?? DEFAULT_TIMEOUT_MS,
    hasAlternatives: members && members.length > 1,
  };
  const channels = (members ?? [transport]).map((member) => new Channel(member, setup));
  const balancer = members && new Balancer(channels);
  const build = createMessageBuilder(limits);
  const calls = new Bag<ActiveCall>();
  let closing: Promise<void> | undefined;

  function attempt(
    call: ClientCall,
    message: Message | undefined,
    timeoutMs: number,
    channel: Channel,
    outcome: Outcome,
  ): void {
    let request: Buffers;
    try {
      if (call.failure) throw call.failure;
      request = build((writer) => writeRequest(writer, call, message, timeoutMs));
    } catch (error) {
      return outcome.reject(error instanceof AvroError ? withDidNotRun(error, true) : error);
    }
    const started = new Attempt(message, request, call.responseMetadata, outcome);
    call.add(started);
    call.target = channel.transport.target;
    channel.send(started);
  }

  /** Runs a call through its interceptors and the balancer. A ping has no message, and passes the first by. */
  async function route(
    call: ClientCall,
    message: Message | undefined,
    timeoutMs: number,
  ): Promise<unknown> {
    const attemptOn = (channel: Channel): Promise<unknown> =>
      new Promise((resolve, reject) =>
        attempt(call, message, timeoutMs, channel, { resolve, reject }),
      );
    return await intercept(
      message ? interceptors : [],
      call,
      () => balancer?.run(attemptOn) ?? attemptOn(channels[0]!),
    );
  }

  function run(
    name: string | undefined,
    params: unknown,
    callOptions = NO_OPTIONS,
  ): Promise<unknown> {
    return new Promise((resolve, reject) => {
      if (callOptions !== NO_OPTIONS) warnOfUnknownOptions('call', callOptions, CALL_OPTIONS);
      const { timeoutMs = options.timeoutMs } = callOptions;
      checkTimeout(timeoutMs);
      if (closing) throw withDidNotRun(closedError(), true);
      const message = name === undefined ? undefined : findMessage(protocol, name);
      const call = new ClientCall(
        protocol.fullName,
        name ?? '',
        params ?? {},
        toMetadata(callOptions.metadata),
      );
      call.target = transport.target;
      call.start(
        new Settlers(resolve, reject),
        calls,
        timeoutMs ?? DEFAULT_TIMEOUT_MS,
        callOptions,
      );
      if (call.failure) return;
      if (interceptors.length === 0 && !balancer)
        return attempt(call, message, timeoutMs ?? Infinity, channels[0]!, call);
      route(call, message, timeoutMs ?? Infinity).then(
        (response) => call.resolve(response),
        (error) => call.reject(error),
      );
    });
  }

  async function close(): Promise<void> {
    balancer?.stopProbes(closedError());
    const results = await Promise.allSettled(channels.map((channel) => channel.close()));
    for (const result of results) if (result.status === 'rejected') throw result.reason;
  }

  return {
    call: (name, ...[params, callOptions]) => run(String(name), params, callOptions),
    ping: async (callOptions) => void (await run(undefined, undefined, callOptions)),
    close() {
      closing ??= Promise.resolve().then(close);
      for (const call of calls.items()) call.abort(closedError());
      return closing;
    },
  };
}

/** A class, since V8 would come to allocate a literal that lives as long as a call in its old generation. */
class Settlers implements Outcome {
  constructor(
    readonly resolve: Outcome['resolve'],
    readonly reject: Outcome['reject'],
  ) {}
}

function writeRequest(
  writer: ByteWriter,
  call: ClientCall,
  message: Message | undefined,
  timeoutMs: number,
): void {
  const timeout = timeoutMs < Infinity && toMetadata({ [TIMEOUT_KEY]: `${Math.ceil(timeoutMs)}` });
  writeMetadata(writer, timeout ? { ...call.metadata, ...timeout } : call.metadata);
  writer.writeString(call.message);
  if (message) createValueWriter(message.request)(writer, call.params);
}

function findMessage(protocol: Protocol, name: string): Message {
  const message = protocol.messages.get(name);
  if (message) return message;
  throw new AvroError(
    'INVALID_ARGUMENT',
    `the protocol ${protocol.name} has no message ${quote(name)}${didYouMean(name, protocol.messages.keys())}`,
    { didNotRun: true },
  );
}

function closedError(): AvroError {
  return new AvroError('CLOSED', 'the client is closed');
}
