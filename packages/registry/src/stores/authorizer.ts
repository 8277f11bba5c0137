import { AvroError } from '@avrokit/schema';
import { describeUrl, parseUrl, reasonOf } from '@avrokit/schema/internal/network';
import type { Properties } from '@avrokit/schema/internal/objects';
import type { HttpStoreOptions } from './http-options.js';
import type { Send } from './send.js';

/** Supplies the `Authorization` header for each request. */
export interface Authorizer {
  get(): Promise<string | undefined>;
  /** Discards a value that the server rejected. Returns true if `get` may return a new value. */
  invalidate?(authorization: string | undefined): boolean;
}

type Auth = HttpStoreOptions['auth'];

export function createAuthorizer(auth: Auth, send: Send): Authorizer {
  if (!auth) return { get: async () => undefined };
  if ('clientId' in auth) return clientCredentials(auth, send);
  if ('username' in auth) return { get: async () => basic(auth.username, auth.password) };
  if (!('token' in auth)) {
    throw new AvroError(
      'INVALID_ARGUMENT',
      'auth must be { username, password }, { token } or { clientId, clientSecret, tokenUrl }',
    );
  }
  return {
    async get() {
      try {
        return `Bearer ${typeof auth.token === 'function' ? await auth.token() : auth.token}`;
      } catch (cause) {
        throw new AvroError('REGISTRY_FAILED', `no token for the registry: ${reasonOf(cause)}`, {
          cause,
        });
      }
    },
  };
}

/** A token is renewed after this fraction of its lifetime, so that it cannot expire in transit. */
const RENEW_AT_LIFETIME_FRACTION = 0.8;

/**
 * OAuth's client credentials grant (RFC 6749, section 4.4). Concurrent requests share one request
 * for a token.
 */
function clientCredentials(
  { clientId, clientSecret, tokenUrl, scope }: Extract<Auth, { clientId: string }>,
  send: Send,
): Authorizer {
  const url = parseUrl(tokenUrl, ['http:', 'https:']);
  let token: { readonly authorization: string; readonly renewAt: number } | undefined;
  let fetching: Promise<string> | undefined;

  async function fetchToken(): Promise<string> {
    const headers = new Headers({
      authorization: basic(clientId, clientSecret),
      'content-type': 'application/x-www-form-urlencoded',
      accept: 'application/json',
    });
    const body = new URLSearchParams({
      grant_type: 'client_credentials',
      ...(scope && { scope }),
    }).toString();
    const { access_token: text, expires_in: seconds } = (await send(url.href, {
      method: 'POST',
      headers,
      body,
    })) as Properties;
    if (typeof text !== 'string')
      throw new AvroError('REGISTRY_FAILED', `${describeUrl(url)} gave no access_token`);
    token = {
      authorization: `Bearer ${text}`,
      renewAt: Date.now() + RENEW_AT_LIFETIME_FRACTION * 1000 * Number(seconds ?? Infinity),
    };
    return token.authorization;
  }

  return {
    async get() {
      if (token && Date.now() < token.renewAt) return token.authorization;
      fetching ??= fetchToken().finally(() => (fetching = undefined));
      return fetching;
    },
    invalidate(authorization) {
      if (token?.authorization === authorization) token = undefined;
      return true;
    },
  };
}

function basic(username: string, password: string): string {
  return `Basic ${btoa(String.fromCharCode(...new TextEncoder().encode(`${username}:${password}`)))}`;
}

export function credentialsIn({ username, password }: URL): HttpStoreOptions['auth'] {
  if (!username && !password) return undefined;
  const decode = (text: string): string =>
    new URLSearchParams(`=${text.replace(/[+&]/g, encodeURIComponent)}`).get('')!;
  return { username: decode(username), password: decode(password) };
}
