import './before-decoder.js';
import { takeRequireBack } from '@avrokit/schema/internal/node';

// Modules run in the order in which they are named. This line must follow the imports, since
// xz-decompress needs the `require` that they lend.
export { default as xzDecompress } from 'xz-decompress';

takeRequireBack();
