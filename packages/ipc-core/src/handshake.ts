import { type ByteReader, createValueReader, encode } from '@avrokit/binary';
import { type Infer, type InferInput, parseSchema } from '@avrokit/schema';

const MD5 = { type: 'fixed', name: 'MD5', size: 16 } as const;
const META = { name: 'meta', type: ['null', { type: 'map', values: 'bytes' }] } as const;

const requestSchema = parseSchema({
  type: 'record',
  name: 'org.apache.avro.ipc.HandshakeRequest',
  fields: [
    { name: 'clientHash', type: MD5 },
    { name: 'clientProtocol', type: ['null', 'string'] },
    { name: 'serverHash', type: 'MD5' },
    META,
  ],
});

const responseSchema = parseSchema({
  type: 'record',
  name: 'org.apache.avro.ipc.HandshakeResponse',
  fields: [
    {
      name: 'match',
      type: { type: 'enum', name: 'HandshakeMatch', symbols: ['BOTH', 'CLIENT', 'NONE'] },
    },
    { name: 'serverProtocol', type: ['null', 'string'] },
    { name: 'serverHash', type: ['null', MD5] },
    META,
  ],
});

export function encodeHandshakeRequest(request: InferInput<typeof requestSchema>): Uint8Array {
  return encode(requestSchema, request, { ownBuffer: true });
}

export function encodeHandshakeResponse(response: InferInput<typeof responseSchema>): Uint8Array {
  return encode(responseSchema, response, { ownBuffer: true });
}

export function readHandshakeRequest(reader: ByteReader): Infer<typeof requestSchema> {
  return createValueReader(requestSchema)(reader);
}

export function readHandshakeResponse(reader: ByteReader): Infer<typeof responseSchema> {
  return createValueReader(responseSchema)(reader);
}
