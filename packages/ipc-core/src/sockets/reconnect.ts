import { backOff } from '@avrokit/schema/internal/network';
import { checkInteger, type OptionNames } from '@avrokit/schema/internal/options';
import type { ConnectOptions, Transport } from '../transport.js';
import type { ClientPipe, PipeListener } from './pipe.js';
import { SharedConnection } from './shared-connection.js';

/** How a transport over one socket connects. */
export interface ReconnectOptions {
  /** The longest time that one attempt to connect may take. Default: 10,000. */
  readonly connectTimeoutMs?: number;
  /** How many times to retry when connecting fails. A call is never sent again. Default: 4. */
  readonly maxRetries?: number;
  /**
   * The wait before the first retry. It doubles with each failure, up to 5 seconds. Default: 100.
   */
  readonly retryDelayMs?: number;
}

export const RECONNECT_OPTIONS: OptionNames<ReconnectOptions> = {
  connectTimeoutMs: true,
  maxRetries: true,
  retryDelayMs: true,
};

type OpenPipe = (listener: PipeListener) => ClientPipe;

/**
 * Creates a transport's `connect` function, with retries. `prepare` runs before each attempt, and
 * may fetch credentials.
 */
export function createConnector(
  target: string,
  options: ReconnectOptions,
  prepare: (maxMessageBytes: number) => OpenPipe | Promise<OpenPipe>,
): Transport['connect'] {
  const { connectTimeoutMs = 10_000, maxRetries = 4, retryDelayMs = 100 } = options;
  checkInteger('maxRetries', maxRetries, 0, Infinity);
  checkInteger('connectTimeoutMs', connectTimeoutMs, 1, 2 ** 31 - 1);
  /**
   * The number of consecutive connections that were lost without a reply. It is kept between calls,
   * so that a caller who retries at once is slowed down too.
   */
  let failures = 0;
  let latest: SharedConnection | undefined;

  async function start({
    maxMessageBytes,
    hasAlternatives,
    signal,
  }: ConnectOptions): Promise<SharedConnection> {
    failures = latest?.isClosed && !latest.hasReplied ? failures + 1 : 0;
    // A balancer has its own back-off. A call must not wait here while another server could take
    // it.
    if (failures > 0 && !hasAlternatives) await backOff(retryDelayMs, failures, signal);
    const open = await prepare(maxMessageBytes);
    signal.throwIfAborted();
    latest = new SharedConnection(target, open);
    return latest;
  }

  async function waitUntilOpen(connection: SharedConnection, signal: AbortSignal): Promise<void> {
    const stop = (): void => void connection.close();
    const timer = setTimeout(
      () => connection.onClose(`no connection within ${connectTimeoutMs} ms`),
      connectTimeoutMs,
    );
    signal.addEventListener('abort', stop);
    try {
      await connection.opened;
    } finally {
      clearTimeout(timer);
      signal.removeEventListener('abort', stop);
    }
  }

  return async (connectOptions) => {
    const { signal, hasAlternatives } = connectOptions;
    for (let retries = 0; ; retries++) {
      const connection = await start(connectOptions);
      try {
        await waitUntilOpen(connection, signal);
        return connection;
      } catch (error) {
        if (retries >= maxRetries || hasAlternatives || connection.wasRefused || signal.aborted)
          throw error;
      }
    }
  };
}
