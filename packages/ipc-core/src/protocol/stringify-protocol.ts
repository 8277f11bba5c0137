import { AvroError } from '@avrokit/schema';
import {
  describeValue,
  printProtocolBody,
  stringifyJson,
  withSpellings,
} from '@avrokit/schema/internal';
import type { Protocol } from './protocol.js';

/** The JSON text of a protocol. It is self-contained, and is what the handshake sends. */
export function stringifyProtocol(protocol: Protocol): string {
  if (!((protocol as Protocol | undefined)?.messages instanceof Map)) {
    const reason = `expected a protocol from parseProtocol(), got ${describeValue(protocol)}`;
    throw new AvroError('INVALID_ARGUMENT', reason);
  }
  const { name, namespace, doc, attributes, types, messages } = protocol;
  const body = printProtocolBody(types, [...messages.values()], namespace);
  const json = { protocol: name, namespace: namespace || undefined, doc, ...attributes, ...body };
  return stringifyJson(withSpellings(json, attributes));
}
