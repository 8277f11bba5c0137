export { appendFile, type AppendFileOptions, createFile } from './create-file.js';
export type { FileWriter } from './file-writer.js';
export { fileSource, openFile } from './open-file.js';
