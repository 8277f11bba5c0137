import type { TlsOptions } from '@avrokit/schema/internal/network';

/** Outside Node, the runtime alone decides whom to trust. */
export const fetchWith: (tls: TlsOptions | undefined) => typeof fetch = () => (url, init) =>
  fetch(url, init);
