import type { Socket as NetSocket } from 'node:net';
import type { ClientPipe, PipeListener } from '@avrokit/ipc-core/internal';
import { limitError } from '@avrokit/schema/internal/options';
import type { ClientOptions } from 'ws';
import { maxEnvelopeBytes, SUBPROTOCOL, toEnvelope } from '../envelope.js';
import { describeClose, receive, type SocketSetup } from '../socket.js';
import { WebSocket } from './load-ws.js';
import { closeGracefully, Wire } from './wire.js';

const NORMAL_CLOSURE = 1000;

export function openSocket(url: URL, setup: SocketSetup, listener: PipeListener): ClientPipe {
  const { headers, maxMessageBytes } = setup;
  const webSocket = new WebSocket(url, SUBPROTOCOL, {
    ...(setup.tls as ClientOptions),
    headers,
    maxPayload: maxEnvelopeBytes(maxMessageBytes),
    perMessageDeflate: false,
  });
  let socket: NetSocket | undefined;
  let wire: Wire;
  webSocket.on('upgrade', (response) => (socket = response.socket));
  const closed = new Promise<void>((resolve) => webSocket.on('close', () => resolve()));
  webSocket.on('open', () => {
    wire = new Wire(webSocket, socket, setup.heartbeatMs);
    wire.startHeartbeat(() => {
      listener.onClose('the server stopped answering heartbeats');
      webSocket.terminate();
    });
    listener.onOpen();
  });
  webSocket.on('message', (data, isBinary) =>
    receive(isBinary ? (data as Buffer) : undefined, maxMessageBytes, listener),
  );
  webSocket.on('unexpected-response', (_, { statusCode = 0 }) => {
    listener.onClose(`the server refused the upgrade with HTTP ${statusCode}`, {
      isFinal: statusCode < 500 && statusCode !== 429,
      status: statusCode,
    });
  });
  webSocket.on('error', (error: NodeJS.ErrnoException) => {
    const isTooLarge = error.code === 'WS_ERR_UNSUPPORTED_MESSAGE_LENGTH';
    listener.onClose(
      isTooLarge ? limitError('the size of a message', 'maxMessageBytes', maxMessageBytes) : error,
    );
  });
  webSocket.on('close', (code, reason) => listener.onClose(describeClose(code, reason.toString())));
  return {
    get bufferedAmount() {
      return webSocket.bufferedAmount;
    },
    closed,
    send: (id, message) => wire.send(toEnvelope(id, message)),
    close: () => closeGracefully(webSocket, NORMAL_CLOSURE),
  };
}
