export { attachWebSocket, type AttachOptions, type Attachment } from './attach.js';
