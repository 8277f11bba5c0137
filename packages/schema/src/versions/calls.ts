import type { Break, Direction } from './report.js';
import type { TypePairs } from './type-pairs.js';
import type { Located, ProtocolMessages } from './version.js';

/**
 * What stops one version's clients from calling the other's server. `backward` is old clients and a
 * new server: it reads their parameters, and they read its responses and errors.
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
    const own = (kind: string, message: string): Break[] => [
      { ...place, kind, message, ...types.roles(direction) },
    ];
    if (!old || !current)
      return own('missing-message', `the ${old ? 'new' : 'old'} server lacks this message`);
    if (old.oneWay !== current.oneWay)
      return own(
        'one-way-mismatch',
        'only one version of this message is one-way; use a new message',
      );
    const check = (part: 'request' | 'response' | 'errors', way: Direction): Break[] =>
      types.allBreaks(
        types.check(old[part], current[part], way, { ...place, path: `${name}.${part}` }),
        way,
      );
    return [
      ...check('request', direction),
      ...check('response', opposite),
      ...check('errors', opposite),
    ];
  });
}
