import type { SchemaNode } from '../model/schema.js';
import { toAvroError } from '../support/error.js';
import { copyError, hintsOf, withHints } from '../support/hints.js';
import type { Task } from '../support/task.js';
import type { Place } from './attributes.js';
import { ForwardParser } from './forward-parser.js';
import type { ParseOptions } from './options.js';
import { SchemaParser } from './schema-parser.js';

/**
 * Creates a parser for one schema or protocol. In lenient mode, a type may be used before its
 * definition, as in Java. If a name could refer to two types, the type that is already defined
 * takes precedence.
 */
export function createParser(
  types: unknown,
  namespace: string,
  options: ParseOptions,
): SchemaParser {
  return options.lenient ? new LenientParser(types, namespace, options) : new SchemaParser(options);
}

class LenientParser extends ForwardParser {
  constructor(types: unknown, namespace: string, options: ParseOptions) {
    super(options);
    this.declare(types, namespace, undefined);
  }

  protected override *findEither(
    fullName: string,
    name: string,
    place: Place,
  ): Task<SchemaNode | undefined, SchemaNode> {
    const known = (yield* this.findKnown(fullName, place)) ?? (yield* this.findKnown(name, place));
    return known ?? (yield* super.findEither(fullName, name, place));
  }
}

/**
 * Runs `parse`. If it fails in strict mode but would succeed in lenient mode, the error's message
 * says so.
 */
export function withLenientAdvice<Result>(
  options: ParseOptions,
  parse: (options: ParseOptions) => Result,
): Result {
  try {
    return parse(options);
  } catch (failure) {
    const error = toAvroError(failure, 'INVALID_SCHEMA');
    // Calls of this function may be nested, so the error may have the advice already.
    if (options.lenient || error.code === 'LIMIT_EXCEEDED' || hintsOf(error).lenient) throw error;
    try {
      parse({ ...options, lenient: true });
    } catch {
      throw error;
    }
    const words = 'lenient: true';
    const advised = copyError(error, { reason: `${error.reason}; ${words} would accept it` });
    throw withHints(advised, { lenient: words });
  }
}
