import type { IncomingMessage } from 'node:http';
import { request, type RequestOptions } from 'node:https';
import { Readable } from 'node:stream';
import type { TlsOptions } from '@avrokit/schema/internal/network';

/**
 * Node's `fetch` has no TLS options. When such options are given, HTTPS requests use node:https
 * instead. The returned function implements only the parts of `fetch` that this package needs.
 */
export function fetchWith(tls: TlsOptions | undefined): typeof fetch {
  return async (url, init = {}) => {
    if (!tls || !(url as string).startsWith('https:')) return fetch(url, init);
    const headers = Object.fromEntries(new Headers(init.headers));
    const options = {
      ...(tls as RequestOptions),
      method: init.method,
      headers,
      signal: init.signal!,
    };
    const incoming = await new Promise<IncomingMessage>((resolve, reject) => {
      request(url as string, options, resolve)
        .on('error', reject)
        .end(init.body);
    });
    const {
      statusCode: status,
      headers: { 'retry-after': retryAfter = '' },
    } = incoming;
    return new Response(Readable.toWeb(incoming) as ReadableStream, {
      status,
      headers: { 'retry-after': retryAfter },
    });
  };
}
