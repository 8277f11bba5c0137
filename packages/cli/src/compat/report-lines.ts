import { joinPath } from '@avrokit/schema/internal/errors';
import type { VersionReport } from '@avrokit/schema/internal/versions';

export function linesOf({ breaks, removed, protocols }: VersionReport): string[] {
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
