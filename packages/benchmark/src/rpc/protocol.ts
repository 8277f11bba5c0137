import { parseProtocol } from '@avrokit/ipc-core';
import { small } from '../shapes.js';

export const definition = {
  protocol: 'Echo',
  types: [small.definition],
  messages: { echo: { request: [{ name: 'user', type: 'User' }], response: 'User' } },
} as const;

export const protocol = parseProtocol(definition);
