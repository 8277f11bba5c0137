import { parseProtocol } from '@avrokit/ipc-core';
import { small } from '../shapes.js';

export const definition = {
  protocol: 'Echo',
  types: [small.definition],
  messages: { echo: { request: [{ name: 'user', type: 'User' }], response: 'User' } },
} as const;

/** The bare echo sends these headers too, so that its messages are as large as ours. */
export const HEADERS = { 'content-type': 'avro/binary' };

export const protocol = parseProtocol(definition);
