export { type Attachment, type AttachOptions, attachWebSocket } from './attach.js';
