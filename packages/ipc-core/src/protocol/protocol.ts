import { AvroError, type JsonObject, type NamedSchema } from '@avrokit/schema';
import { describeValue } from '@avrokit/schema/internal/errors';
import type { Message } from '@avrokit/schema/internal/protocol';

export type { Message };

/** The static types of one message: as decoded, and as accepted for encoding. */
export interface MessageTypes {
  readonly params: unknown;
  readonly paramsInput: unknown;
  readonly response: unknown;
  readonly responseInput: unknown;
}

/** A parsed protocol, with the static types of its messages and errors. */
export interface Protocol<Messages = unknown, Errors = unknown> {
  readonly name: string;
  readonly namespace: string;
  readonly fullName: string;
  readonly doc?: string;
  readonly types: readonly NamedSchema[];
  readonly messages: ReadonlyMap<string, Message>;
  readonly attributes: JsonObject;
  /** Types for the compiler only. This property does not exist at run time. */
  readonly '~types'?: { readonly messages: Messages; readonly errors?: Errors };
}

/** The `MessageTypes` of a protocol, by message name. */
export type MessageTypesOf<P extends Protocol> = NonNullable<
  P['~types']
>['messages'] extends infer Messages
  ? unknown extends Messages
    ? Record<string, MessageTypes>
    : { [Name in keyof Messages]: Extract<Messages[Name], MessageTypes> }
  : never;

/**
 * The type of each error of a protocol, as decoded and as accepted for encoding, by its full name.
 */
export type ErrorTypesOf<P extends Protocol> =
  P extends Protocol<unknown, infer Errors>
    ? unknown extends Errors
      ? Record<string, { value: unknown; input: unknown }>
      : { [Name in keyof Errors]: Extract<Errors[Name], { value: unknown; input: unknown }> }
    : never;

/** Throws unless the value is a parsed protocol. The usual mistake is to pass its JSON. */
export function checkProtocol(protocol: Protocol): void {
  if (!((protocol as Protocol | undefined)?.messages instanceof Map)) {
    const reason = `expected a protocol from parseProtocol(), got ${describeValue(protocol)}`;
    throw new AvroError('INVALID_ARGUMENT', reason);
  }
}
