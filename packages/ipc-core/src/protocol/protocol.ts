import type { JsonObject, NamedSchema } from '@avrokit/schema';
import type { Message } from '@avrokit/schema/internal';

export type { Message };

/** The static types of one message: as decoded, and as accepted for encoding. */
export interface MessageTypes {
  readonly params: unknown;
  readonly paramsInput: unknown;
  readonly response: unknown;
  readonly responseInput: unknown;
}

/** A parsed protocol, with the static types of its messages. */
export interface Protocol<Messages = unknown> {
  readonly name: string;
  readonly namespace: string;
  readonly fullName: string;
  readonly doc?: string;
  readonly types: readonly NamedSchema[];
  readonly messages: ReadonlyMap<string, Message>;
  readonly attributes: JsonObject;
  /** What the compiler knows. Nothing holds it at run time. */
  readonly '~types'?: { readonly messages: Messages };
}

/** The `MessageTypes` of a protocol, by message name. */
export type MessageTypesOf<P extends Protocol> = NonNullable<
  P['~types']
>['messages'] extends infer Messages
  ? unknown extends Messages
    ? Record<string, MessageTypes>
    : { [Name in keyof Messages]: Extract<Messages[Name], MessageTypes> }
  : never;
