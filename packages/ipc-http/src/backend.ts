import { concatBytes } from '@avrokit/schema/internal';
import { drainInto } from './body.js';
import type { HttpTransportOptions, Poster } from './post.js';

/** Posts with `fetch`. */
export function createPoster(url: URL, options: HttpTransportOptions): Poster {
  const send = options.fetch ?? fetch;
  return {
    async post({ headers, body, exchange, sinkFor }) {
      const controller = new AbortController();
      exchange.onCancel = () => controller.abort();
      const response = await send(url, {
        method: 'POST',
        headers,
        body: concatBytes(body),
        signal: controller.signal,
        // Following a redirect would send the call, and its headers, a second time.
        redirect: 'manual',
      });
      const sink = sinkFor(response.status, response.headers.get('content-type') ?? '');
      return drainInto(sink, response.body).catch((error: unknown) => {
        controller.abort();
        throw error;
      });
    },
    close() {},
  };
}
