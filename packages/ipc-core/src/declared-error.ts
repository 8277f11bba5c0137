import { AvroError } from '@avrokit/schema';
import { isFromAnyCopy, isInstance } from '@avrokit/schema/internal/errors';

/** One of the errors that a message declares: thrown by a handler, caught by the caller. */
export class DeclaredError<Value = unknown> extends AvroError {
  /** A `DeclaredError` from another copy of Avrokit counts too. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    return (
      isInstance(this, value) ||
      (this === DeclaredError && isFromAnyCopy(value) && 'typeName' in value)
    );
  }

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
