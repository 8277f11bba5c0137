import { setImmediate as nextTurn } from 'node:timers/promises';
import { createPoster as createFetchPoster } from '../backend.js';
import type { HttpTransportOptions, Poster } from '../post.js';
import { createAgentPoster } from './agent-poster.js';
import { createPoolPoster } from './pool-poster.js';

/** In Node, requests go through undici, which is nearly twice as fast as node:http, unless the user brings another way. */
export function createPoster(url: URL, options: HttpTransportOptions): Poster {
  const create = options.fetch
    ? createFetchPoster
    : options.agent
      ? createAgentPoster
      : createPoolPoster;
  return { ...create(url, options), catchUp };
}

/** The first turn may be the rest of the current one. The second is sure to have run the timers and read the sockets. */
async function catchUp(): Promise<void> {
  await nextTurn();
  await nextTurn();
}
