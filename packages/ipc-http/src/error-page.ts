import { AvroError } from '@avrokit/schema';
import type { BodySink, Headers } from './post.js';

const MAX_PAGE_CHARACTERS = 4096;
const MAX_EXCERPT_CHARACTERS = 200;

/** Statuses which say that a request was not acted on. Not 503: a proxy also sends that when it loses a server midway. */
const REFUSALS = new Set([
  301, 307, 308, 400, 401, 403, 404, 405, 407, 408, 411, 413, 414, 415, 421, 429, 431,
]);

/** Shorter words are too common in a page to be hidden. */
const MIN_SECRET_LENGTH = 4;

/** What a page that repeats the request must not bring into an error. */
export function secretsOf(url: URL, headers: Headers): string[] {
  const values = Object.entries(headers)
    .filter(([name]) => name !== 'content-type')
    .flatMap(([, value]) => value.split(/[\s;,=]+/));
  return [
    url.password,
    ...url.search.split(/[?&][^=&]*=|[?&]/),
    ...url.searchParams.values(),
    ...values,
  ]
    .filter((secret) => secret.length >= MIN_SECRET_LENGTH)
    .sort((a, b) => b.length - a.length);
}

/** Reads the start of what is no reply, such as a proxy's error page, and fails with its words. */
export function pageSink(complaint: string, status: number, secrets: readonly string[]): BodySink {
  let page = '';
  function finish(): never {
    const words = secrets
      .reduce((text, secret) => text.replaceAll(secret, '…'), page)
      .replace(/<[^>]*>/g, ' ')
      .replace(/[\s\p{Cc}]+/gu, ' ')
      .trim();
    const excerpt = words.slice(0, MAX_EXCERPT_CHARACTERS);
    throw new AvroError('TRANSPORT_FAILED', excerpt ? `${complaint}: ${excerpt}` : complaint, {
      status,
      didNotRun: REFUSALS.has(status),
    });
  }
  return {
    finish,
    push(chunk) {
      page += new TextDecoder().decode(chunk.subarray(0, MAX_PAGE_CHARACTERS));
      if (page.length >= MAX_PAGE_CHARACTERS) finish();
    },
  };
}
