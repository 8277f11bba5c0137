import { stringifyJson, withSpellings } from '@avrokit/schema/internal/json';
import { printProtocolBody } from '@avrokit/schema/internal/protocol';
import { checkProtocol, type Protocol } from './protocol.js';

/** The JSON text of a protocol. It is self-contained, and is what the handshake sends. */
export function stringifyProtocol(protocol: Protocol): string {
  checkProtocol(protocol);
  const { name, namespace, doc, attributes, types, messages } = protocol;
  const body = printProtocolBody(types, [...messages.values()], namespace);
  const json = { protocol: name, namespace: namespace || undefined, doc, ...attributes, ...body };
  return stringifyJson(withSpellings(json, attributes));
}
