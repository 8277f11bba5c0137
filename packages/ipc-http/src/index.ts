export { createFetchHandler } from './fetch-handler.js';
export { httpTransport } from './http-transport.js';
export type { HttpTransportOptions } from './post.js';
