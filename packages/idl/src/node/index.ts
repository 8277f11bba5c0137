export { fileResolver, readIdlFile, type IdlFileOptions } from './files.js';
