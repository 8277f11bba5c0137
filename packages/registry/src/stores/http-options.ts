import type { LimitOptions } from '@avrokit/schema';
import type { TlsOptions } from '@avrokit/schema/internal/network';

/** Options of `httpStore`. */
export interface HttpStoreOptions extends LimitOptions {
  /** Basic, bearer, or OAuth's client credentials. A function is asked for the token before each request. */
  readonly auth?:
    | { readonly username: string; readonly password: string }
    | { readonly token: string | (() => string | Promise<string>) }
    | {
        readonly clientId: string;
        readonly clientSecret: string;
        readonly tokenUrl: string | URL;
        readonly scope?: string;
      };
  readonly headers?: Readonly<Record<string, string>>;
  /** Used in Node only, and not with `fetch`. */
  readonly tls?: TlsOptions;
  /** For each attempt. Default: 10,000. */
  readonly timeoutMs?: number;
  /** How often to go through the URLs again after a timeout, a network failure, 408, 429 or 5xx. Default: 3. */
  readonly maxRetries?: number;
  /** The wait before the first retry. It doubles each time, up to 20 seconds, or is what `Retry-After` says. Default: 1,000. */
  readonly retryDelayMs?: number;
  readonly fetch?: typeof fetch;
}
