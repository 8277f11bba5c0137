import type { Transport } from '@avrokit/ipc-core';
import { createConnector, RECONNECT_OPTIONS } from '@avrokit/ipc-core/internal';
import { describeUrl, parseUrl } from '@avrokit/schema/internal/network';
import { warnOfUnknownOptions } from '@avrokit/schema/internal/options';
import { openSocket } from '#backend';
import type { WebSocketTransportOptions } from './socket.js';

/** A transport that makes many calls at once on one WebSocket, and reconnects when a call needs it. */
export function webSocketTransport(
  address: string | URL,
  options: WebSocketTransportOptions = {},
): Transport {
  warnOfUnknownOptions('webSocketTransport', options, {
    headers: true,
    tls: true,
    heartbeatMs: true,
    ...RECONNECT_OPTIONS,
  });
  const url = parseUrl(address, ['ws:', 'wss:', 'http:', 'https:']);
  url.protocol = url.protocol.replace('http', 'ws');
  // It is never sent, and a browser would refuse it with the whole URL in its error.
  url.hash = '';
  const target = describeUrl(url);
  const { tls, heartbeatMs } = options;
  const connect = createConnector(target, options, async (maxMessageBytes) => {
    const headers =
      typeof options.headers === 'function' ? await options.headers() : options.headers;
    return (listener) => openSocket(url, { headers, tls, heartbeatMs, maxMessageBytes }, listener);
  });
  return { stateful: true, target, connect };
}
