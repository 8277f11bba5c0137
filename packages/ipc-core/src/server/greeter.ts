import type { ByteReader } from '@avrokit/binary';
import { areBytesEqual } from '@avrokit/schema/internal/bytes';
import { CONTROL_OFFER, offersControl } from '../control.js';
import { encodeHandshakeResponse, readHandshakeRequest } from '../handshake.js';
import type { Metadata } from '../metadata.js';
import type { Protocol } from '../protocol/protocol.js';
import type { ProtocolCache } from '../protocol-cache.js';

/**
 * Our answer to a client's handshake. Unless the answer is NONE, it includes the client's protocol.
 */
export interface Greeting {
  readonly answer: Uint8Array;
  readonly theirs: Protocol | undefined;
  readonly hasControl: boolean;
}

export type Greeter = (reader: ByteReader, isStateful: boolean) => Greeting;

/** Creates the function that reads a client's handshake and answers it. */
export function createGreeter(protocols: ProtocolCache): Greeter {
  const ours = { serverProtocol: protocols.own.text, serverHash: protocols.own.hash };
  const answersWith = (meta: Metadata | null): Record<'both' | 'client', Uint8Array> => ({
    both: encodeHandshakeResponse({ match: 'BOTH', meta }),
    client: encodeHandshakeResponse({ match: 'CLIENT', ...ours, meta }),
  });
  const none = encodeHandshakeResponse({ match: 'NONE', ...ours });
  const plain = answersWith(null);
  const withControl = answersWith(CONTROL_OFFER);
  return (reader, isStateful) => {
    const { clientHash, clientProtocol, serverHash, meta } = readHandshakeRequest(reader);
    const theirs =
      clientProtocol === null ? protocols.byHash(clientHash) : protocols.byText(clientProtocol);
    const hasControl = isStateful && offersControl(meta);
    const { both, client } = hasControl ? withControl : plain;
    const answer = !theirs ? none : areBytesEqual(serverHash, ours.serverHash) ? both : client;
    return { answer, theirs, hasControl };
  };
}
