import type { ClientPipe, PipeListener } from '@avrokit/ipc-core/internal';
import { SUBPROTOCOL, toEnvelope } from './envelope.js';
import { describeClose, receive, type SocketSetup } from './socket.js';

/** Opens the runtime's own WebSocket, which cannot set headers or send pings. */
export function openSocket(url: URL, setup: SocketSetup, listener: PipeListener): ClientPipe {
  const socket = new WebSocket(url, SUBPROTOCOL);
  socket.binaryType = 'arraybuffer';
  socket.onopen = () => listener.onOpen();
  socket.onmessage = ({ data }) =>
    receive(
      typeof data === 'string' ? undefined : new Uint8Array(data as ArrayBuffer),
      setup.maxMessageBytes,
      listener,
    );
  socket.onclose = ({ code, reason }) => listener.onClose(describeClose(code, reason));
  return {
    get bufferedAmount() {
      return socket.bufferedAmount;
    },
    closed: new Promise((resolve) => socket.addEventListener('close', resolve)),
    send: (id, message) => socket.send(toEnvelope(id, message)),
    close: () => socket.close(),
  };
}
