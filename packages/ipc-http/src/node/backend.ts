import * as http from 'node:http';
import * as https from 'node:https';
import { urlToHttpOptions } from 'node:url';
import { createPoster as createFetchPoster } from '../backend.js';
import type { HttpTransportOptions, Post, Poster } from '../post.js';
import { readBody, sendBody, sizeOf } from './streams.js';

/** An idle socket is dropped before a server with Node's default of 5 seconds would drop it. */
const IDLE_SOCKET_MS = 4000;

/** Posts with node:http on kept-alive sockets, which is several times as fast as Node's `fetch`. */
export function createPoster(url: URL, options: HttpTransportOptions): Poster {
  if (options.fetch) return createFetchPoster(url, options);
  const { Agent, request } = url.protocol === 'https:' ? https : http;
  const agent = new Agent({
    ...(options.tls as https.AgentOptions),
    keepAlive: true,
    timeout: IDLE_SOCKET_MS,
  });
  const { hostname, port, path, auth } = urlToHttpOptions(url);

  function post({ headers: given, body, exchange, sinkFor }: Post): Promise<Uint8Array> {
    return new Promise((resolve, reject) => {
      const headers = { ...given, 'content-length': sizeOf(body) };
      const outgoing = request(
        { hostname, port, path, auth, agent, method: 'POST', headers },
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
