import type { Connection, ConnectOptions, Transport } from '@avrokit/ipc-core';
import { backOff, checkInteger, parseUrl, warnOfUnknownOptions } from '@avrokit/schema/internal';
import { ClientConnection } from './client-connection.js';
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
    connectTimeoutMs: true,
    maxRetries: true,
    retryDelayMs: true,
  });
  const url = parseUrl(address, ['ws:', 'wss:', 'http:', 'https:']);
  url.protocol = url.protocol.replace('http', 'ws');
  const {
    connectTimeoutMs = 10_000,
    maxRetries = 4,
    retryDelayMs = 100,
    tls,
    heartbeatMs,
  } = options;
  checkInteger('maxRetries', maxRetries, 0, Infinity);
  checkInteger('connectTimeoutMs', connectTimeoutMs, 1, 2 ** 31 - 1);
  /** Connections in a row that were lost without an answer. It outlives a call, to slow a busy caller. */
  let failures = 0;
  let latest: ClientConnection | undefined;

  async function attempt({ maxMessageBytes, signal }: ConnectOptions): Promise<ClientConnection> {
    if (latest?.isClosed) failures = latest.hasServed ? 0 : failures + 1;
    else failures = 0;
    latest = undefined;
    if (failures > 0) await backOff(retryDelayMs, failures, signal);
    const headers =
      typeof options.headers === 'function' ? await options.headers() : options.headers;
    signal.throwIfAborted();
    const connection = (latest = new ClientConnection(url, {
      headers,
      tls,
      heartbeatMs,
      maxMessageBytes,
    }));
    const stop = (): void => void connection.close();
    const timer = setTimeout(
      () => connection.onClose(`no connection within ${connectTimeoutMs} ms`),
      connectTimeoutMs,
    );
    signal.addEventListener('abort', stop);
    try {
      await connection.opened;
      return connection;
    } finally {
      clearTimeout(timer);
      signal.removeEventListener('abort', stop);
    }
  }

  async function connect(connectOptions: ConnectOptions): Promise<Connection> {
    for (let retries = 0; ; retries++) {
      try {
        return await attempt(connectOptions);
      } catch (error) {
        if (retries >= maxRetries || !latest || latest.wasRefused || connectOptions.signal.aborted)
          throw error;
      }
    }
  }

  return { stateful: true, connect };
}
