import { setMaxListeners } from 'node:events';
import type { Dispatcher } from 'undici';
import {
  type BodySink,
  DEFAULT_MAX_CONNECTIONS,
  type HttpTransportOptions,
  type Post,
  type Poster,
} from '../post.js';
import { createConnector, proxyHeaders } from './connector.js';
import { Pool } from './load-undici.js';
import { responseSink } from './response-sink.js';

/**
 * Posts with undici. undici drops an idle socket after 4 seconds, or shortly before the time in the
 * server's `Keep-Alive` header. It never sends a POST twice.
 */
export function createPoolPoster(url: URL, options: HttpTransportOptions): Omit<Poster, 'catchUp'> {
  const proxy = options.proxy ? new URL(options.proxy) : undefined;
  // A proxy forwards HTTP requests itself. HTTPS requests go through a tunnel.
  const forwarder = url.protocol === 'http:' ? proxy : undefined;
  const path = `${forwarder ? url.origin : ''}${url.pathname}${url.search}`;
  const forwardingHeaders = forwarder && { host: url.host, ...proxyHeaders(forwarder) };
  const { maxConnections = DEFAULT_MAX_CONNECTIONS } = options;
  const closing = new AbortController();
  setMaxListeners(0, closing.signal);
  const pool = new Pool((forwarder ?? url).origin, {
    connect: createConnector(
      forwarder ?? url,
      options.tls,
      forwarder ? undefined : proxy,
      closing.signal,
    ),
    connections: maxConnections < Infinity ? maxConnections : null,
    // The call's own timeout covers these.
    headersTimeout: 0,
    bodyTimeout: 0,
  });
  let inFlight = 0;
  return {
    async post(post) {
      const headers = forwardingHeaders ? { ...forwardingHeaders, ...post.headers } : post.headers;
      const isAlone = inFlight++ === 0;
      try {
        return await new Promise((resolve, reject) => {
          const handler = new ResponseHandler(post, resolve, reject);
          const dispatch = (): boolean =>
            pool.dispatch({ path, method: 'POST', headers, body: post.body }, handler);
          // undici frees a socket one turn after its reply. A call that followed at once would open
          // a second socket, so it waits for that turn.
          if (isAlone) setImmediate(dispatch);
          else dispatch();
        });
      } finally {
        inFlight--;
      }
    },
    close() {
      closing.abort();
      pool.destroy().catch(() => {});
    },
  };
}

class ResponseHandler implements Dispatcher.DispatchHandlers {
  #sink: BodySink | undefined;
  #abort: ((error?: Error) => void) | undefined;
  #failure: Error | undefined;

  constructor(
    private readonly post: Post,
    private readonly resolve: (reply: Uint8Array) => void,
    private readonly reject: (error: unknown) => void,
  ) {
    post.exchange.onCancel = () => this.#fail(new Error('the call was given up'));
  }

  /** undici calls this when it has a socket, just before it writes. */
  onConnect(abort: (error?: Error) => void): void {
    if (this.#failure) return abort(this.#failure);
    this.#abort = abort;
    this.post.exchange.isUnsent = false;
  }

  onHeaders(status: number, rawHeaders: Buffer[] | string[] | null): boolean {
    const type = headerIn(rawHeaders!, 'content-type') ?? '';
    this.#sink = responseSink(this.post, status, type, headerIn(rawHeaders!, 'content-encoding'));
    return true;
  }

  onData(chunk: Buffer): boolean {
    try {
      this.#sink!.push(chunk);
    } catch (error) {
      this.#fail(error as Error);
    }
    return true;
  }

  onComplete(): void {
    try {
      this.resolve(this.#sink!.finish());
    } catch (error) {
      this.reject(error);
    }
  }

  onError(error: Error): void {
    this.reject(error);
  }

  #fail(error: Error): void {
    this.#failure = error;
    this.reject(error);
    this.#abort?.(error);
  }
}

/**
 * Names and values alternate. Comparing the lengths first avoids creating a string for most names.
 */
function headerIn(rawHeaders: readonly (Buffer | string)[], name: string): string | undefined {
  for (let i = 0; i < rawHeaders.length; i += 2) {
    const found = rawHeaders[i]!;
    if (found.length === name.length && found.toString().toLowerCase() === name)
      return rawHeaders[i + 1]!.toString();
  }
  return undefined;
}
