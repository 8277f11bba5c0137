import { didYouMean, quote, warnOnce } from '@avrokit/schema/internal/errors';
import { getField, type Properties } from '@avrokit/schema/internal/objects';
import type { Protocol } from '../protocol/protocol.js';

/**
 * Warns about a handler whose name matches no message. A class may have helper methods, so for an
 * instance it warns only if the name is close to that of a message without a handler.
 */
export function warnOfUnknownHandlers(
  { fullName, messages }: Protocol,
  handlers: Properties,
): void {
  const unhandled = [...messages.keys()].filter((name) => !getField(handlers, name));
  const prototype = Object.getPrototypeOf(handlers) as object | null;
  const isInstance = prototype !== null && Object.getPrototypeOf(prototype) !== null;
  const members = {
    ...(isInstance && Object.getOwnPropertyDescriptors(prototype)),
    ...Object.getOwnPropertyDescriptors(handlers),
  };
  for (const [name, { value }] of Object.entries<PropertyDescriptor & { value?: unknown }>(
    members,
  )) {
    if (typeof value !== 'function' || messages.has(name) || name === 'constructor') continue;
    const suggestion = didYouMean(name, unhandled);
    if (isInstance && !suggestion) continue;
    warnOnce(
      `handler ${fullName} ${name}`,
      () =>
        `the protocol ${fullName} has no message ${quote(name)}, so that handler never runs${suggestion || didYouMean(name, messages.keys())}`,
    );
  }
}
