export { makeCertificate } from './certificate.js';
export { compile, EQUAL, scratchFolder } from './compile.js';
export { containerHeader, SYNC } from './container.js';
export { mutateSchema, randomSchema, seeded } from './random.js';
export { startRegistry } from './registry-stand-in.js';
export { gate, listen, tempFolder, until } from './resources.js';
export { array, bytes, collect, enumOf, fixed, hex, map, nest, rec, varint } from './values.js';
