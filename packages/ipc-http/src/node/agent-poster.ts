import * as http from 'node:http';
import * as https from 'node:https';
import type { HttpTransportOptions, Post, Poster } from '../post.js';
import { readBody } from './read-body.js';
import { responseSink } from './response-sink.js';

/** Posts with node:http, on the sockets of the user's agent. */
export function createAgentPoster(
  url: URL,
  { agent, tls }: HttpTransportOptions,
): Omit<Poster, 'catchUp'> {
  const { request } = url.protocol === 'https:' ? https : http;
  const post = (given: Post): Promise<Uint8Array> =>
    new Promise((resolve, reject) => {
      const { headers, body, exchange } = given;
      const outgoing = request(url, {
        ...(tls as https.RequestOptions),
        agent: agent as http.Agent,
        method: 'POST',
        headers,
      });
      const fail = (error: Error): void => {
        reject(error);
        outgoing.destroy();
      };
      const markSent = (): void => void (exchange.isUnsent = false);
      outgoing.on('socket', (socket) =>
        socket.connecting ? socket.once('connect', markSent) : markSent(),
      );
      outgoing.on('response', (response) => {
        markSent();
        const { 'content-type': type = '', 'content-encoding': encoding } = response.headers;
        readBody(
          response,
          responseSink(given, response.statusCode!, type, encoding),
          resolve,
          fail,
        );
      });
      exchange.onCancel = () => fail(new Error('the call was given up'));
      outgoing.on('error', fail).end(body);
    });
  return { post, close() {} };
}
