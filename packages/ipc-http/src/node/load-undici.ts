import { takeRequireBack } from './lend-require.js';

// Modules run in the order in which they are named, so this must follow the import.
// The package's own entry takes three times as long to load, and replaces the agent of Node's `fetch`.
export { default as Pool } from 'undici/lib/dispatcher/pool.js';

takeRequireBack();
