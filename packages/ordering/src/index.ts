export { createBinaryComparator } from './binary-comparator.js';
export { createComparator } from './comparator.js';
export { createSortKey } from './sort-key.js';
