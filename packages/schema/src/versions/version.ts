import type { NamedSchema, SchemaNode } from '../model/schema.js';
import type { Message } from '../protocol/message.js';

/** The part of a protocol that a comparison needs. */
export interface ProtocolMessages {
  readonly fullName: string;
  readonly messages: ReadonlyMap<string, Message>;
}

/** One version of a repository: its named types and protocols, by full name, each with its file. */
export interface Version {
  readonly name: string;
  readonly types: ReadonlyMap<string, Located<NamedSchema>>;
  readonly protocols: ReadonlyMap<string, Located<ProtocolMessages>>;
  /** Schemas that have no name, by the path of their file within the folder. */
  readonly unnamed: ReadonlyMap<string, Located<SchemaNode>>;
}

export interface Located<Item> {
  readonly item: Item;
  readonly file: string;
}
