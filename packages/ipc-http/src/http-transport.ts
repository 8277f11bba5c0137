import {
  type Connection,
  type ConnectOptions,
  frameMessage,
  type Transport,
} from '@avrokit/ipc-core';
import { AvroError } from '@avrokit/schema';
import { describeUrl, parseUrl, reasonOf, warnOfUnknownOptions } from '@avrokit/schema/internal';
import { createPoster } from '#backend';
import { CONTENT_TYPE, messageSink } from './body.js';
import type { BodySink, Headers, HttpTransportOptions } from './post.js';

/** A transport that makes each call a POST to one URL. */
export function httpTransport(
  address: string | URL,
  options: HttpTransportOptions = {},
): Transport {
  warnOfUnknownOptions('httpTransport', options, { headers: true, tls: true, fetch: true });
  const url = parseUrl(address, ['http:', 'https:']);
  const where = describeUrl(url);
  const { headers = {} } = options;
  const fixedHeaders = typeof headers === 'function' ? undefined : withContentType(headers);

  function connect({ maxMessageBytes }: ConnectOptions): Connection {
    const poster = createPoster(url, options);
    const sinkFor = (status: number, contentType: string): BodySink =>
      status === 200 && !/html|json|xml/i.test(contentType)
        ? messageSink(maxMessageBytes)
        : pageSink(
            `${where} answered with HTTP ${status} (${contentType || 'no content type'}), not with Avro`,
          );
    return {
      isClosed: false,
      close: () => poster.close(),
      async send(message, exchange) {
        let isCancelled = false;
        exchange.onCancel = () => (isCancelled = true);
        try {
          const headers =
            fixedHeaders ?? withContentType(await (options.headers as () => Promise<Headers>)());
          if (isCancelled) return undefined;
          return await poster.post({ headers, body: frameMessage(message), exchange, sinkFor });
        } catch (cause) {
          if (cause instanceof AvroError) throw cause;
          throw new AvroError(
            'TRANSPORT_FAILED',
            `the request to ${where} failed: ${reasonOf(cause)}`,
            { cause },
          );
        }
      },
    };
  }

  return { stateful: false, connect };
}

function withContentType(headers: Headers): Headers {
  const entries = Object.entries(headers).map(
    ([name, value]) => [name.toLowerCase(), value] as const,
  );
  return { ...Object.fromEntries(entries), 'content-type': CONTENT_TYPE };
}

const MAX_PAGE_CHARACTERS = 4096;
const MAX_EXCERPT_CHARACTERS = 200;

/** Reads the start of what is no reply, such as a proxy's error page, and fails with its words. */
function pageSink(complaint: string): BodySink {
  let page = '';
  function finish(): never {
    const words = page
      .replace(/<[^>]*>/g, ' ')
      .replace(/[\s\p{Cc}]+/gu, ' ')
      .trim();
    const excerpt = words.slice(0, MAX_EXCERPT_CHARACTERS);
    throw new AvroError('TRANSPORT_FAILED', excerpt ? `${complaint}: ${excerpt}` : complaint);
  }
  return {
    finish,
    push(chunk) {
      page += new TextDecoder().decode(chunk.subarray(0, MAX_PAGE_CHARACTERS));
      if (page.length >= MAX_PAGE_CHARACTERS) finish();
    },
  };
}
