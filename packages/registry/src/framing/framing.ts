/** How a message says which schema wrote it. */
export interface Framing {
  /** How to frame the messages of one registered schema. */
  frameFor(schema: { readonly id: number; readonly guid?: string }, isKey: boolean): Frame;
  /** Finds the schema and the encoded value in a message. It throws if there are none. */
  unframe(data: Uint8Array, context: UnframeContext): Unframed;
  /** Set if a value of the schema `bytes` goes without its length. */
  readonly omitsBytesLength?: boolean;
}

/** What goes with each encoded value of one schema. */
export interface Frame {
  readonly prefix: Uint8Array;
  readonly headers?: Readonly<Record<string, Uint8Array>>;
  /** Changes the encoded value before the prefix is put in front of it. */
  readonly compress?: (payload: Uint8Array) => Uint8Array;
}

/** What a framing may need to know besides a message's bytes. */
export interface UnframeContext {
  readonly isKey: boolean;
  readonly maxMessageBytes: number;
  /** Gives the last header of a name. Absent if the reader was given no headers. */
  readonly header?: (name: string) => Uint8Array | undefined;
}

/** A message, taken apart. */
export interface Unframed {
  /** An id or a GUID. */
  readonly schemaId: number | string;
  /** The encoded value is in these bytes, from `offset` on. */
  readonly bytes: Uint8Array;
  readonly offset: number;
}
