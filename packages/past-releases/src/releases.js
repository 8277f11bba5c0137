import { join } from 'node:path';

export const RELEASED = join(import.meta.dirname, '../released');

/** The environment of a child process. Loading extra certificates would slow down each start. */
export const CHILD_ENV = { ...process.env, NODE_EXTRA_CA_CERTS: undefined, FORCE_COLOR: undefined };
