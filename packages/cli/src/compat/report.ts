import { joinPath } from '@avrokit/schema/internal/errors';

/** Which version reads: `backward` is the new one reading the old one's data. */
export type Direction = 'backward' | 'forward';

/** One thing that stops a reader from reading a writer, or a client from calling a server. */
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

/** What `compat` found. With `--json` it is printed as it is. */
export interface Report {
  readonly breaks: Break[];
  readonly removed: Removal[];
  readonly protocols: ProtocolVerdict[];
}

export function linesOf({ breaks, removed, protocols }: Report): string[] {
  const can = (verdict: boolean): string => (verdict ? 'can' : 'cannot');
  return [
    ...breaks.map(
      ({ file, name, path, message, kind, reader, writer }) =>
        `${file}: ${joinPath(name, path)}: ${message} [${kind}; ${reader} reading ${writer}]`,
    ),
    ...removed.map(({ file, kind, name }) => `${file}: removed the ${kind} ${name}`),
    ...protocols.map(
      ({ file, name, oldClientsCanCallNewServer: backward, newClientsCanCallOldServer: forward }) =>
        `${file}: ${name}: old clients ${can(backward)} call the new server; new clients ${can(forward)} call the old server`,
    ),
  ];
}
