import { AvroError } from '@avrokit/schema';
import { quote } from '@avrokit/schema/internal/errors';
import { describeUrl, reasonOf } from '@avrokit/schema/internal/network';
import { isObject, type Properties } from '@avrokit/schema/internal/objects';
import { checkInteger, limitError, resolveLimits } from '@avrokit/schema/internal/options';
import { fetchWith } from '#backend';
import type { HttpStoreOptions } from './http-options.js';
import { RegistryError } from './registry-error.js';

/** Sends a request once, without retries, and returns the parsed JSON of the response. */
export type Send = (
  url: string,
  init: { method: string; headers: Headers; body?: string },
) => Promise<unknown>;

const retryAfters = new WeakMap<object, number>();

/** Returns the delay that an error response asked for in `Retry-After`, in milliseconds, or 0. */
export function retryAfterOf(error: object): number {
  return retryAfters.get(error) ?? 0;
}

export function createSend(options: HttpStoreOptions): Send {
  const { timeoutMs = 10_000, fetch: send = fetchWith(options.tls) } = options;
  checkInteger('timeoutMs', timeoutMs, 1, 2 ** 31 - 1);
  const { maxSchemaBytes } = resolveLimits(options.limits);
  return async (url, init) => {
    const signal = AbortSignal.timeout(timeoutMs);
    const target = describeUrl(new URL(url));
    try {
      const response = await send(url, { ...init, signal, redirect: 'manual' });
      return parseResponse(target, response, await readText(response, maxSchemaBytes));
    } catch (cause) {
      if (cause instanceof AvroError) throw cause;
      if (signal.aborted)
        throw new AvroError('TIMEOUT', `${target} did not answer within ${timeoutMs} ms`);
      throw new AvroError('REGISTRY_FAILED', `${target} failed: ${reasonOf(cause)}`, { cause });
    }
  };
}

/**
 * Reads the body of a response. The body may be twice as long as `maxSchemaBytes`, because a
 * schema's text grows when it is escaped as a JSON string.
 */
async function readText({ body }: Response, maxSchemaBytes: number): Promise<string> {
  const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
  let text = '';
  for (let next = await reader?.read(); next && !next.done; next = await reader?.read()) {
    if ((text += next.value).length <= 2 * maxSchemaBytes + 1024) continue;
    await reader?.cancel();
    throw limitError("the size of the registry's answer", 'maxSchemaBytes', maxSchemaBytes);
  }
  return text;
}

function parseResponse(target: string, { status, headers }: Response, text: string): unknown {
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch {
    // The body may be a proxy's error page, for example. The error below quotes it.
  }
  if (status >= 200 && status < 300 && typeof json === 'object' && json !== null) return json;
  const { message, error_code: errorCode } = isObject(json) ? json : ({} as Properties);
  const reason = `${target} answered with HTTP ${status}: ${typeof message === 'string' ? message : quote(text)}`;
  const error = new RegistryError(
    reason,
    status,
    typeof errorCode === 'number' ? errorCode : undefined,
  );
  retryAfters.set(error, parseRetryAfter(headers.get('retry-after') ?? ''));
  throw error;
}

/** The header holds a number of seconds, or a date. */
function parseRetryAfter(text: string): number {
  return (/^\d+$/.test(text) ? 1000 * Number(text) : Date.parse(text) - Date.now()) || 0;
}
