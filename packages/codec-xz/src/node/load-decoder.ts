import { takeRequireBack } from './lend-require.js';

// Modules run in the order in which they are named, so this must follow the import.
export { default as xzDecompress } from 'xz-decompress';

takeRequireBack();
