/**
 * The transcoder from Avro's binary encoding to JSON text. Only Avrokit's packages may import this
 * module. It is the one part of this package that needs Node and `@avrokit/binary`.
 */
export { JsonOutput } from './json-output.js';
export { createTranscoder } from './transcode.js';
