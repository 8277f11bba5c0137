import { AvroError, type NamedSchema } from '@avrokit/schema';
import { didYouMean, quote } from '@avrokit/schema/internal/errors';
import { isNamed, namedTypesOf } from '@avrokit/schema/internal/model';
import { DeclaredError } from './declared-error.js';
import { checkProtocol, type ErrorTypesOf, type Protocol } from './protocol/protocol.js';

type ErrorName<P extends Protocol> = keyof ErrorTypesOf<P> & string;

/** One of a protocol's errors. Of several, `typeName` tells which. */
type ErrorOf<P extends Protocol, Name extends ErrorName<P>> = Name extends unknown
  ? DeclaredError<ErrorTypesOf<P>[Name]['value']> & { readonly typeName: Name }
  : never;

/** Makes an error for a handler to throw. The protocol checks its full name, and types its value. */
export function declaredError<P extends Protocol, Name extends ErrorName<P>>(
  protocol: P,
  typeName: Name,
  value: NoInfer<ErrorTypesOf<P>[Name]['input']>,
): DeclaredError<ErrorTypesOf<P>[Name]['input']> {
  return new DeclaredError(findError(protocol, typeName).fullName, value);
}

/** Whether what was caught is the protocol's error of this name or, with no name, any of its errors. */
export function isDeclaredError<P extends Protocol, Name extends ErrorName<P> = ErrorName<P>>(
  protocol: P,
  error: unknown,
  typeName?: Name,
): error is ErrorOf<P, Name> {
  const types = typeName === undefined ? errorsOf(protocol) : [findError(protocol, typeName)];
  return error instanceof DeclaredError && types.some((type) => isCalled(type, error.typeName));
}

const errorLists = new WeakMap<Protocol, readonly NamedSchema[]>();

function errorsOf(protocol: Protocol): readonly NamedSchema[] {
  let errors = errorLists.get(protocol);
  if (!errors) {
    checkProtocol(protocol);
    const thrown = [...protocol.messages.values()].flatMap((message) =>
      message.errors.branches.filter(isNamed),
    );
    const defined = namedTypesOf(protocol.types).filter(
      (type) => type.type === 'record' && type.isError,
    );
    errors = [...new Set([...thrown, ...defined])];
    errorLists.set(protocol, errors);
  }
  return errors;
}

/** A handler may leave out the namespace. */
function isCalled({ fullName, name }: NamedSchema, typeName: string): boolean {
  return typeName === fullName || typeName === name;
}

function findError(protocol: Protocol, typeName: string): NamedSchema {
  const errors = errorsOf(protocol);
  const found =
    errors.find(({ fullName }) => fullName === typeName) ??
    errors.find((type) => isCalled(type, typeName));
  if (found) return found;
  const suggestion = didYouMean(
    String(typeName),
    errors.map(({ fullName }) => fullName),
  );
  throw new AvroError(
    'INVALID_ARGUMENT',
    `the protocol ${protocol.name} has no error ${quote(String(typeName))}${suggestion}`,
  );
}
