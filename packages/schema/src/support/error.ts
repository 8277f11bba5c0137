import { tagOf } from './tag.js';

const ERROR_CODES = [
  'INVALID_ARGUMENT',
  'INVALID_SCHEMA',
  'INVALID_VALUE',
  'INVALID_DATA',
  'INVALID_JSON',
  'INVALID_IDL',
  'TRUNCATED',
  'LIMIT_EXCEEDED',
  'INCOMPATIBLE_SCHEMAS',
  'UNKNOWN_SCHEMA',
  'UNSUPPORTED_CODEC',
  'IO_FAILED',
  'ABORTED',
  'CLOSED',
  'TIMEOUT',
  'TRANSPORT_FAILED',
  'REMOTE_ERROR',
  'DECLARED_ERROR',
  'REGISTRY_FAILED',
] as const;

/** What went wrong, for programs to branch on. Later releases may add codes. */
export type ErrorCode = (typeof ERROR_CODES)[number];

/** Where an error happened, and what led to it. */
export interface ErrorDetails {
  /** The place in a value or schema, such as `items[2].price`. */
  readonly path?: string;
  /** The position in the input: bytes for binary data, UTF-16 units for text. */
  readonly offset?: number;
  /** The status of the HTTP response that was no answer. */
  readonly status?: number;
  /** Set if a call certainly did not reach its handler. */
  readonly didNotRun?: boolean;
  readonly cause?: unknown;
}

/** A path through 1,000 levels would bury the reason, so messages show its two ends. */
const MAX_PATH_IN_MESSAGE = 200;

/** The class of every error that an Avrokit package throws. */
export class AvroError extends Error {
  /** An application may have two copies of Avrokit. An error of either is an instance of both classes. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    return isInstance(this, value) || (this === AvroError && isFromAnyCopy(value));
  }

  override name = 'AvroError';
  readonly code: ErrorCode;
  /** The message without its path. */
  readonly reason: string;
  /** The place in a value or schema, such as `items[2].price`. Absent at the top level. */
  declare readonly path?: string;
  /** The position in the input: bytes for binary data, UTF-16 units for text. */
  declare readonly offset?: number;

  /** The status of the HTTP response that was no answer. */
  declare readonly status?: number;
  /** True if a call certainly did not run, so that making it again is safe. Otherwise it may have. */
  declare readonly didNotRun?: boolean;

  constructor(code: ErrorCode, reason: string, details: ErrorDetails = {}) {
    const { path, offset, status, didNotRun, cause } = details;
    super(path ? `${shorten(path)}: ${reason}` : reason, cause === undefined ? {} : { cause });
    this.code = code;
    this.reason = reason;
    if (path) this.path = path;
    if (offset !== undefined) this.offset = offset;
    if (status !== undefined) this.status = status;
    if (didNotRun) this.didNotRun = true;
  }
}

/** What `instanceof` says of a class that does not change it. */
export function isInstance(type: object, value: unknown): boolean {
  return Function.prototype[Symbol.hasInstance].call(type, value);
}

/** Knows an error by the members that it has in every release. A subclass may have a name of its own. */
export function isFromAnyCopy(value: unknown): value is AvroError {
  if (tagOf(value) !== 'Error') return false;
  const { name, code, reason, message } = value as AvroError;
  return (
    name !== 'Error' &&
    typeof reason === 'string' &&
    message.endsWith(reason) &&
    (ERROR_CODES as readonly string[]).includes(code)
  );
}

function shorten(path: string): string {
  const half = MAX_PATH_IN_MESSAGE / 2;
  return path.length > MAX_PATH_IN_MESSAGE ? `${path.slice(0, half)}…${path.slice(-half)}` : path;
}

/** The message of anything thrown. */
export function messageOf(error: unknown): string {
  // In Jest, Node's own errors are of another realm.
  return error instanceof Error || tagOf(error) === 'Error'
    ? (error as Error).message
    : String(error);
}

/** What runtimes say when they cannot make a string or an array so large. The data may be sound. */
const RUNTIME_LIMITS = [
  'allocation failed',
  'string longer than',
  'Invalid string length',
  'ut of memory',
];

/** Passes an AvroError through, and wraps anything else under `code`. */
export function toAvroError(error: unknown, code: ErrorCode, context?: string): AvroError {
  if (error instanceof AvroError) return error;
  const message = messageOf(error);
  // Wide records or a raised maxDepth can use up the stack before the limit is reached.
  // No regular expression here: V8 ends the process if it has to compile one with no stack left.
  if (message.includes('call stack size') || message.includes('too much recursion')) {
    return new AvroError('LIMIT_EXCEEDED', 'nested too deeply for the call stack');
  }
  if (RUNTIME_LIMITS.some((words) => message.includes(words))) {
    return new AvroError('LIMIT_EXCEEDED', `too large for this runtime: ${message}`, {
      cause: error,
    });
  }
  return new AvroError(code, context ? `${context}: ${message}` : message, { cause: error });
}
