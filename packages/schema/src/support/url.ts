import { AvroError, messageOf } from './error.js';

/** Parses the address of a server. In a page, it may be relative. */
export function parseUrl(address: string | URL, schemes: readonly string[]): URL {
  const base = (globalThis as { location?: { href: string } }).location?.href;
  const url = URL.canParse(address, base) ? new URL(address, base) : undefined;
  if (url && schemes.includes(url.protocol)) return url;
  throw new AvroError(
    'INVALID_ARGUMENT',
    `expected a URL that starts with ${schemes.join('// or ')}//`,
  );
}

/** A URL for an error message: without its credentials and query, which may hold secrets. */
export function describeUrl({ protocol, host, pathname }: URL): string {
  return `${protocol}//${host}${pathname}`;
}

/** Why a request failed. `fetch` only says that in the cause, and Node sometimes only in a code. */
export function reasonOf(error: unknown): string {
  const inner = (error as Error | undefined)?.cause ?? error;
  return messageOf(inner) || String((inner as { code?: string }).code);
}
