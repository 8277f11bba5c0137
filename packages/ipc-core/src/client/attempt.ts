import { AvroError } from '@avrokit/schema';
import { copyError, toAvroError } from '@avrokit/schema/internal/errors';
import type { Message } from '@avrokit/schema/internal/protocol';
import type { Metadata } from '../metadata.js';
import type { Buffers, Exchange } from '../transport.js';
import { readResponse, type Reply } from './read-response.js';

/** Where the end of an attempt is reported. */
export interface Outcome {
  resolve(response: unknown): void;
  reject(error: unknown): void;
}

/** What an attempt is a part of while its reply is awaited. */
export interface Carrier {
  release(attempt: Attempt): void;
}

/** One try of a call, or of a ping, on one server. It ends once. */
export class Attempt {
  isOver = false;
  /** What it failed with, if it did. */
  error: AvroError | undefined;
  wasGivenUp = false;
  /** The exchange that carries it, unless the server is known to have refused that. */
  exchange: Exchange | undefined;
  carrier: Carrier | undefined;
  previous: Attempt | undefined;
  /** Its number on the connection, if the server takes cancellations. */
  number = 0;

  constructor(
    /** A ping has none. */
    readonly message: Message | undefined,
    readonly request: Buffers,
    private readonly responseMetadata: Metadata,
    private readonly outcome: Outcome,
  ) {}

  get mayHaveRun(): boolean {
    return this.exchange !== undefined && !this.exchange.isUnsent;
  }

  /** Ends it with a reply. A one-way message on an established connection has none. */
  answer(reply: Reply | undefined): void {
    if (this.isOver) return;
    let response: unknown;
    try {
      response = reply ? readResponse(reply, this.message, this.responseMetadata) : null;
    } catch (error) {
      return this.fail(error);
    }
    this.#end();
    this.outcome.resolve(response);
  }

  fail(error: unknown): void {
    if (this.isOver) return;
    this.error = toAvroError(error, 'TRANSPORT_FAILED');
    if (this.error.didNotRun) this.exchange = undefined;
    this.#end();
    this.outcome.reject(withDidNotRun(this.error, !this.mayHaveRun));
  }

  giveUp(reason: AvroError): void {
    if (this.isOver) return;
    this.wasGivenUp = true;
    this.exchange?.onCancel?.();
    this.fail(reason);
  }

  #end(): void {
    this.isOver = true;
    this.carrier?.release(this);
  }
}

/** Many calls may fail with one error and differ in whether they ran, so this makes a copy. */
export function withDidNotRun(error: AvroError, didNotRun: boolean): AvroError {
  if (didNotRun === (error.didNotRun ?? false)) return error;
  return Object.assign(copyError(error, { didNotRun }), { stack: error.stack });
}
