/** A format in which a message identifies the schema that it was written with. */
export interface Framing {
  /** Returns the frame for all messages of one registered schema. */
  frameFor(schema: { readonly id: number; readonly guid?: string }, isKey: boolean): Frame;
  /** Finds the schema's id and the encoded value in a message. Throws if the framing is invalid. */
  unframe(data: Uint8Array, context: UnframeContext): Unframed;
  /** Set if a top-level value of the schema `bytes` is written without its length. */
  readonly omitsBytesLength?: boolean;
}

/** The prefix, headers and compression for every message of one schema. */
export interface Frame {
  readonly prefix: Uint8Array;
  readonly headers?: Readonly<Record<string, Uint8Array>>;
  /** Compresses the encoded value, before the prefix is added. */
  readonly compress?: (payload: Uint8Array) => Uint8Array;
}

/** What a framing may need to know besides a message's bytes. */
export interface UnframeContext {
  readonly isKey: boolean;
  readonly maxMessageBytes: number;
  /** Returns the last header with the given name. Absent if the message came without headers. */
  readonly header?: (name: string) => Uint8Array | undefined;
}

/** The parts of a framed message. */
export interface Unframed {
  /** An id or a GUID. */
  readonly schemaId: number | string;
  /** The encoded value starts at `offset` in these bytes. */
  readonly bytes: Uint8Array;
  readonly offset: number;
}
