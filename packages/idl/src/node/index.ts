export { fileResolver, type IdlFileOptions, readIdlFile } from './files.js';
