export type { WebSocketTransportOptions } from './socket.js';
export { webSocketTransport } from './websocket-transport.js';
