import { stringifyJson, withSpellings } from '@avrokit/schema/internal/json';
import { printProtocolBody } from '@avrokit/schema/internal/protocol';
import { checkProtocol, type Protocol } from './protocol.js';

/** Returns the JSON text of a protocol. The text is self-contained, and the handshake sends it. */
export function stringifyProtocol(protocol: Protocol): string {
  checkProtocol(protocol);
  const { name, namespace, doc, attributes, types, messages } = protocol;
  const body = printProtocolBody(types, [...messages.values()], namespace);
  const json = { protocol: name, namespace: namespace || undefined, doc, ...attributes, ...body };
  return stringifyJson(withSpellings(json, attributes));
}
