import type { Break, Direction } from './report.js';
import type { TypePairs } from './type-pairs.js';
import type { Located, ProtocolMessages } from './version.js';

/**
 * Finds the problems that stop the clients of one version from calling the server of the other.
 * `backward` means old clients and a new server: the server reads the clients' parameters, and the
 * clients read the server's responses and errors.
 */
export function breaksOfCalls(
  older: ProtocolMessages,
  newer: Located<ProtocolMessages>,
  direction: Direction,
  types: TypePairs,
): Break[] {
  const opposite = direction === 'backward' ? 'forward' : 'backward';
  const client = direction === 'backward' ? older : newer.item;
  return [...client.messages.keys()].flatMap((name) => {
    const old = older.messages.get(name);
    const current = newer.item.messages.get(name);
    const place = { file: newer.file, name: newer.item.fullName, path: name };
    const messageBreak = (kind: string, message: string): Break[] => [
      { ...place, kind, message, ...types.roles(direction) },
    ];
    if (!old || !current)
      return messageBreak(
        'missing-message',
        `the ${old ? 'new' : 'old'} server lacks this message`,
      );
    if (old.oneWay !== current.oneWay)
      return messageBreak(
        'one-way-mismatch',
        'only one version of this message is one-way; use a new message',
      );
    const check = (part: 'request' | 'response' | 'errors', partDirection: Direction): Break[] =>
      types.allBreaks(
        types.check(old[part], current[part], partDirection, { ...place, path: `${name}.${part}` }),
        partDirection,
      );
    return [
      ...check('request', direction),
      ...check('response', opposite),
      ...check('errors', opposite),
    ];
  });
}
