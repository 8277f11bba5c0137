/** Says which version is the reader. `backward` means that the new version reads old data. */
export type Direction = 'backward' | 'forward';

/**
 * A problem that stops a reader from reading a writer's data, or a client from calling a server.
 */
export interface Break {
  readonly file: string;
  /** The full name of the type or protocol. */
  readonly name: string;
  readonly path: string;
  readonly kind: string;
  readonly message: string;
  readonly reader: string;
  readonly writer: string;
}

export interface Removal {
  readonly file: string;
  readonly kind: 'type' | 'protocol' | 'message' | 'field' | 'symbol';
  readonly name: string;
}

export interface ProtocolVerdict {
  readonly file: string;
  readonly name: string;
  readonly oldClientsCanCallNewServer: boolean;
  readonly newClientsCanCallOldServer: boolean;
}

/**
 * The result of a comparison. `avrokit compat --json` prints it, so its members are a released
 * format.
 */
export interface VersionReport {
  readonly breaks: Break[];
  readonly removed: Removal[];
  readonly protocols: ProtocolVerdict[];
}
