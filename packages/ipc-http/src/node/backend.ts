import * as http from 'node:http';
import * as https from 'node:https';
import type { Socket } from 'node:net';
import { urlToHttpOptions } from 'node:url';
import { createPoster as createFetchPoster } from '../backend.js';
import type { HttpTransportOptions, Post, Poster } from '../post.js';
import { readBody, sendBody, sizeOf } from './streams.js';

/** An idle socket goes within two of these, so before a server with Node's 5 seconds would drop it. */
const SWEEP_MS = 2000;

/** Posts with node:http on kept-alive sockets, which is several times as fast as Node's `fetch`. */
export function createPoster(url: URL, options: HttpTransportOptions): Poster {
  if (options.fetch) return createFetchPoster(url, options);
  const { Agent, request } = url.protocol === 'https:' ? https : http;
  const agent = new Agent({ ...(options.tls as https.AgentOptions), keepAlive: true });
  const sweeper = new IdleSweeper(agent);
  const { hostname, port, path, auth } = urlToHttpOptions(url);
  const implied = {
    host: url.host,
    ...(auth && { authorization: `Basic ${Buffer.from(auth).toString('base64')}` }),
  };
  let known: { given: Post['headers']; list: string[] } | undefined;

  /** Node sends a flat list as it is, where it would copy an object header by header. */
  function listOf(given: Post['headers'], size: number): string[] {
    if (known?.given !== given)
      known = { given, list: Object.entries({ ...implied, ...given }).flat() };
    return [...known.list, 'content-length', `${size}`];
  }

  function post({ headers: given, body, exchange, sinkFor }: Post): Promise<Uint8Array> {
    sweeper.start();
    return new Promise((resolve, reject) => {
      const headers = listOf(given, sizeOf(body));
      const outgoing = request(
        { hostname, port, path, agent, method: 'POST', headers },
        (response) => {
          const sink = sinkFor(response.statusCode!, response.headers['content-type'] ?? '');
          readBody(response, sink, resolve, (error) => {
            reject(error);
            outgoing.destroy();
          });
        },
      );
      exchange.onCancel = () => outgoing.destroy();
      sendBody(outgoing.on('error', reject), body);
    });
  }

  return { post, close: () => agent.destroy() };
}

/** Drops idle sockets. An agent's own `timeout` would too, but it sets a timer for every request. */
class IdleSweeper {
  #timer: NodeJS.Timeout | undefined;
  readonly #bytesAtLastSweep = new WeakMap<Socket, number>();

  constructor(private readonly agent: http.Agent) {}

  start(): void {
    if (!this.#timer) this.#timer = setTimeout(() => this.#sweep(), SWEEP_MS).unref();
  }

  #sweep(): void {
    const [free, busy] = [this.agent.freeSockets, this.agent.sockets].map(
      (pool) => Object.values(pool).flat() as Socket[],
    );
    for (const socket of free!) {
      if (this.#bytesAtLastSweep.get(socket) === socket.bytesRead) socket.destroy();
      else this.#bytesAtLastSweep.set(socket, socket.bytesRead);
    }
    this.#timer = undefined;
    if (free!.length + busy!.length > 0) this.start();
  }
}
