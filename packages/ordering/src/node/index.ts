export { sortValues, type SortOptions } from './sort-values.js';
