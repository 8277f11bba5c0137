/** The attributes of OpenTelemetry's stable conventions for RPC. */
import { type Call, DeclaredError } from '@avrokit/ipc-core';
import { AvroError } from '@avrokit/schema';
import type { Attributes } from '@opentelemetry/api';

const DEFAULT_PORTS: Partial<Record<string, number>> = {
  'http:': 80,
  'ws:': 80,
  'https:': 443,
  'wss:': 443,
};

export function methodOf({ protocol, message }: Call): string {
  return `${protocol}/${message}`;
}

export function callAttributes(call: Call): Attributes {
  return {
    'rpc.system.name': 'avro',
    'rpc.method': methodOf(call),
    ...serverAttributes(call.target),
  };
}

function serverAttributes(target: string | undefined): Attributes {
  if (target === undefined) return {};
  if (!URL.canParse(target)) return { 'server.address': target };
  const { hostname, port, protocol } = new URL(target);
  const number = Number(port) || DEFAULT_PORTS[protocol];
  return {
    'server.address': hostname.replace(/^\[|\]$/g, '') || target,
    ...(number && { 'server.port': number }),
  };
}

/** Returns an error's code and type. It omits the message, which may contain a user's data. */
export function failureAttributes(error: unknown, isServer: boolean): Attributes {
  if (error instanceof DeclaredError)
    return { 'rpc.status_code': error.code, 'error.type': error.typeName };
  if (error instanceof AvroError)
    return { 'rpc.status_code': error.code, 'error.type': error.code };
  return {
    ...(isServer && { 'rpc.status_code': 'REMOTE_ERROR' }),
    'error.type': error instanceof Error ? error.name : '_OTHER',
  };
}
