import { AvroError, type LimitOptions } from '@avrokit/schema';
import {
  backOff,
  checkInteger,
  describeUrl,
  isObject,
  limitError,
  parseUrl,
  type Properties,
  quote,
  reasonOf,
  resolveLimits,
} from '@avrokit/schema/internal';
import { RegistryError } from './store.js';

/** Options of `httpStore`. */
export interface HttpStoreOptions extends LimitOptions {
  /** Basic or bearer authentication. A function is asked for the token before each request. */
  readonly auth?:
    | { readonly username: string; readonly password: string }
    | { readonly token: string | (() => string | Promise<string>) };
  readonly headers?: Readonly<Record<string, string>>;
  /** For each attempt. Default: 10,000. */
  readonly timeoutMs?: number;
  /** How often to try again after a timeout, a network failure, 408, 429 or 5xx. Default: 3. */
  readonly maxRetries?: number;
  /** The wait before the first retry. It doubles each time, up to 5 seconds. Default: 100. */
  readonly retryDelayMs?: number;
  readonly fetch?: typeof fetch;
}

/** GETs a route, or POSTs a body to it. Both are safe to repeat on every route that we use. */
export type Request = (route: readonly (string | number)[], body?: object) => Promise<Properties>;

const CONTENT_TYPE = 'application/vnd.schemaregistry.v1+json';

export function createRequest(address: string | URL, options: HttpStoreOptions): Request {
  const url = parseUrl(address, ['http:', 'https:']);
  const base = describeUrl(url).replace(/\/+$/, '');
  const {
    timeoutMs = 10_000,
    maxRetries = 3,
    retryDelayMs = 100,
    auth = credentialsIn(url),
  } = options;
  checkInteger('timeoutMs', timeoutMs, 1, 2 ** 31 - 1);
  checkInteger('maxRetries', maxRetries, 0, Infinity);
  const { maxSchemaBytes } = resolveLimits(options.limits);

  async function attempt(target: string, body: object | undefined): Promise<Properties> {
    const headers = await headersFor(options.headers, auth);
    const signal = AbortSignal.timeout(timeoutMs);
    const init = {
      method: body ? 'POST' : 'GET',
      body: JSON.stringify(body),
      headers,
      signal,
      redirect: 'manual',
    } as const;
    try {
      const response = await (options.fetch ?? fetch)(target, init);
      return interpret(target, response.status, await readText(response, maxSchemaBytes));
    } catch (cause) {
      if (cause instanceof AvroError) throw cause;
      if (signal.aborted)
        throw new AvroError('TIMEOUT', `${target} did not answer within ${timeoutMs} ms`);
      throw new AvroError('REGISTRY_FAILED', `${target} failed: ${reasonOf(cause)}`, { cause });
    }
  }

  return async (route, body) => {
    const target = [base, ...route.map(encodeSegment)].join('/');
    for (let failures = 1; ; failures++) {
      try {
        return await attempt(target, body);
      } catch (error) {
        if (failures > maxRetries || !mayPass(error as AvroError)) throw error;
        await backOff(retryDelayMs, failures);
      }
    }
  };
}

function mayPass(error: AvroError): boolean {
  if (error instanceof RegistryError)
    return error.status >= 500 || error.status === 408 || error.status === 429;
  return error.code === 'TIMEOUT' || error.code === 'REGISTRY_FAILED';
}

/** No escape hides a segment of dots from a URL parser, which would leave the route. */
function encodeSegment(segment: string | number): string {
  if (!/^\.{0,2}$|\p{Surrogate}/u.test(`${segment}`)) return encodeURIComponent(segment);
  throw new AvroError('INVALID_ARGUMENT', `${quote(`${segment}`)} cannot be a subject`);
}

function credentialsIn({ username, password }: URL): HttpStoreOptions['auth'] {
  if (!username && !password) return undefined;
  const decode = (text: string): string =>
    new URLSearchParams(`=${text.replace(/[+&]/g, encodeURIComponent)}`).get('')!;
  return { username: decode(username), password: decode(password) };
}

async function headersFor(
  given: HttpStoreOptions['headers'],
  auth: HttpStoreOptions['auth'],
): Promise<Headers> {
  let authorization: string | undefined;
  try {
    if (auth && 'token' in auth) {
      authorization = `Bearer ${typeof auth.token === 'function' ? await auth.token() : auth.token}`;
    } else if (auth) {
      authorization = `Basic ${btoa(String.fromCharCode(...new TextEncoder().encode(`${auth.username}:${auth.password}`)))}`;
    }
  } catch (cause) {
    throw new AvroError('REGISTRY_FAILED', `no token for the registry: ${reasonOf(cause)}`, {
      cause,
    });
  }
  try {
    const headers = new Headers(given);
    headers.set('accept', `${CONTENT_TYPE}, application/json`);
    headers.set('content-type', CONTENT_TYPE);
    if (authorization) headers.set('authorization', authorization);
    return headers;
  } catch {
    // The runtime's own message would show the value, which may be a secret.
    throw new AvroError(
      'INVALID_ARGUMENT',
      'a header or the token has a character that HTTP does not allow',
    );
  }
}

/** A schema's text grows when it is escaped into a JSON string, so the answer may be twice its limit. */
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

function interpret(target: string, status: number, text: string): Properties {
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch {
    // A proxy's error page, say. It is quoted below.
  }
  if (status >= 200 && status < 300 && isObject(json)) return json;
  const { message, error_code: errorCode } = isObject(json) ? json : ({} as Properties);
  const reason = `${target} answered with HTTP ${status}: ${typeof message === 'string' ? message : quote(text)}`;
  throw new RegistryError(reason, status, typeof errorCode === 'number' ? errorCode : undefined);
}
