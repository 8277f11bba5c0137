import './before-ws.js';
import { takeRequireBack } from '@avrokit/schema/internal/node';

// Modules run in the order in which they are named. This line must follow the imports, since
// ws needs the `require` that they lend.
export { WebSocket, WebSocketServer } from 'ws';

takeRequireBack();
