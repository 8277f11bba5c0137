/** The JSON of protocols and their messages. Only Avrokit's packages may import this module. */
export {
  definitionsInProtocol,
  isProtocolDefinition,
  typesInMessages,
} from '../protocol/definitions.js';
export { type Message, parseMessage, printProtocolBody } from '../protocol/message.js';
