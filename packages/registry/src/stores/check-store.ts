import { AvroError } from '@avrokit/schema';
import { quote } from '@avrokit/schema/internal/errors';
import { isObject } from '@avrokit/schema/internal/objects';

const SERVER_OPTION_NAME = /ur[il]|host|endpoint|server|address|port|auth|registry|stor|client/i;

/**
 * Rejects options that are clearly meant for a server but would select the default memory store.
 * The memory store's ids would then be written into real messages, where they identify other
 * schemas.
 */
export function checkStore(options: unknown, known: object): void {
  const advice = 'pass { store: httpStore(url) }';
  if (!isObject(options) || 'getById' in options) {
    throw new AvroError(
      'INVALID_ARGUMENT',
      `expected options, got ${isObject(options) ? 'a store' : typeof options}; ${advice}`,
    );
  }
  const { store } = options;
  if (store !== undefined) {
    if (typeof store === 'object' && store !== null && !(store instanceof URL)) return;
    throw new AvroError('INVALID_ARGUMENT', `the option store is no store; ${advice}`);
  }
  for (const [name, value] of Object.entries(options)) {
    const isAddress = [value]
      .flat()
      .some(
        (each) => each instanceof URL || (typeof each === 'string' && /:\/\/|:\d+$/.test(each)),
      );
    if (name in known || !(isAddress || SERVER_OPTION_NAME.test(name))) continue;
    throw new AvroError(
      'INVALID_ARGUMENT',
      `createRegistry has no option ${quote(name)}; for a server, ${advice}`,
    );
  }
}
