import type { Transport } from '@avrokit/ipc-core';
import { httpTransport } from '@avrokit/ipc-http';
import { tcpTransport, type TcpTransportOptions } from '@avrokit/ipc-tcp';
import { webSocketTransport } from '@avrokit/ipc-websocket';
import { quote } from '@avrokit/schema/internal/errors';
import type { Arguments } from '../arguments.js';
import { type Flags, UsageError } from '../command.js';

export const CLIENT_SCHEMES = ['http:', 'https:', 'ws:', 'wss:', 'avro:'];

export const TIMEOUT_FLAGS: Flags = {
  'timeout-ms': { value: 'N', help: 'How long to wait. Default: 60000.' },
};

export const FRAMING_FLAGS: Flags = {
  framing: {
    value: 'NAME',
    help: "For avro:// URLs: sasl, as in Java's tools (the default), or netty.",
  },
};

export function framingOf(url: URL, args: Arguments): 'sasl' | 'netty' {
  const framing = args.text('framing') ?? 'sasl';
  if (args.has('framing') && url.protocol !== 'avro:')
    throw new UsageError('--framing is for avro:// URLs');
  if (url.protocol === 'avro:' && !url.port) throw new UsageError('an avro:// URL needs a port');
  if (framing === 'sasl' || framing === 'netty') return framing;
  throw new UsageError(`--framing takes sasl or netty, not ${quote(framing)}`);
}

export function hostOf({ hostname }: URL): string {
  return hostname.replace(/^\[|\]$/g, '');
}

export function credentialsIn({ username, password }: URL): TcpTransportOptions['auth'] {
  return username
    ? { username: decodeURIComponent(username), password: decodeURIComponent(password) }
    : undefined;
}

export function transportFor(url: URL, args: Arguments): Transport {
  const framing = framingOf(url, args);
  if (url.protocol === 'avro:')
    return tcpTransport({
      host: hostOf(url),
      port: Number(url.port),
      framing,
      auth: credentialsIn(url),
    });
  return url.protocol.startsWith('ws') ? webSocketTransport(url) : httpTransport(url);
}
