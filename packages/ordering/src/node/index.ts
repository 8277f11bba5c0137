export { type SortOptions, sortValues } from './sort-values.js';
