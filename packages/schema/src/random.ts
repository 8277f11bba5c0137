export { createRandomValues, type RandomOptions } from './values/random.js';
