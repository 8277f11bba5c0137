export { appendFile, type AppendFileOptions } from './append-file.js';
export { createFile } from './create-file.js';
export type { FileWriter } from './file-writer.js';
export { fileSource, openFile } from './open-file.js';
