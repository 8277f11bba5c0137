import { AvroError } from '@avrokit/schema';
import { isFromAnyCopy, isInstance } from '@avrokit/schema/internal/errors';

/** An error that a message declares. A handler throws it, and the caller catches it. */
export class DeclaredError<Value = unknown> extends AvroError {
  /** A `DeclaredError` from another copy of Avrokit counts too. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    return (
      isInstance(this, value) ||
      (this === DeclaredError && isFromAnyCopy(value) && 'typeName' in value)
    );
  }

  override name = 'DeclaredError';

  /**
   * With the type name `'string'`, the value is a text that the caller gets as a `REMOTE_ERROR`.
   */
  constructor(
    /** The name of the error's type. A handler may omit the namespace. A caller always gets it. */
    readonly typeName: string,
    readonly value: Value,
  ) {
    const { message } = Object(value) as { message?: unknown };
    super('DECLARED_ERROR', typeof message === 'string' ? `${typeName}: ${message}` : typeName);
  }
}
