/** What the Avrokit packages share. It is no promise, and applications must not import it. */
export { SYNC_MARKER } from './write/options.js';
