import './before-undici.js';
import { takeRequireBack } from '@avrokit/schema/internal/node';

// Modules run in the order in which they are named. This line must follow the imports, since
// undici needs the `require` that they lend.
// The package's own entry takes three times as long to load, and replaces the agent of Node's `fetch`.
export { default as Pool } from 'undici/lib/dispatcher/pool.js';

takeRequireBack();
