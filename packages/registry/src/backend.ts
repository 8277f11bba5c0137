import type { TlsOptions } from '@avrokit/schema/internal/network';

/** Outside Node, TLS options are ignored. The runtime decides which certificates to trust. */
export const fetchWith: (tls: TlsOptions | undefined) => typeof fetch = () => (url, init) =>
  fetch(url, init);
