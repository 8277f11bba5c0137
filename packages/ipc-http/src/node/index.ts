export { createNodeHandler } from './node-handler.js';
