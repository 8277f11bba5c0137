import { setImmediate as nextTurn } from 'node:timers/promises';
import { createPoster as createFetchPoster } from '../backend.js';
import type { HttpTransportOptions, Poster } from '../post.js';
import { createAgentPoster } from './agent-poster.js';
import { createPoolPoster } from './pool-poster.js';

/**
 * In Node, requests go through undici, which is nearly twice as fast as node:http. The options
 * `fetch` and `agent` select another back end.
 */
export function createPoster(url: URL, options: HttpTransportOptions): Poster {
  const create = options.fetch
    ? createFetchPoster
    : options.agent
      ? createAgentPoster
      : createPoolPoster;
  return { ...create(url, options), catchUp };
}

/**
 * Waits for two turns of the event loop. The first may be only the rest of the current turn. After
 * the second, the timers have certainly run and the sockets have been read.
 */
async function catchUp(): Promise<void> {
  await nextTurn();
  await nextTurn();
}
