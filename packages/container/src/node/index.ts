export { appendFile, createFile, type AppendFileOptions } from './create-file.js';
export type { FileWriter } from './file-writer.js';
export { fileSource, openFile } from './open-file.js';
