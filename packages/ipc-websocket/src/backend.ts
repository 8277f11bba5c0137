import { SUBPROTOCOL } from './envelope.js';
import { describeClose, type Socket, type SocketListener, type SocketSetup } from './socket.js';

/** Opens the runtime's own WebSocket, which has no way to set headers or to ping. */
export function openSocket(url: URL, _setup: SocketSetup, listener: SocketListener): Socket {
  const socket = new WebSocket(url, SUBPROTOCOL);
  socket.binaryType = 'arraybuffer';
  socket.onopen = () => listener.onOpen();
  socket.onmessage = ({ data }) =>
    listener.onMessage(typeof data === 'string' ? undefined : new Uint8Array(data as ArrayBuffer));
  socket.onclose = ({ code, reason }) => listener.onClose(describeClose(code, reason));
  return Object.assign(socket, {
    closed: new Promise((resolve) => socket.addEventListener('close', resolve)),
  });
}
