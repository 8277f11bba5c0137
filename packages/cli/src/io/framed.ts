import { toHex } from '@avrokit/schema/internal/bytes';

/** What bytes seem to be if not a bare value, and where the value in them starts. */
export interface Framed {
  readonly description: string;
  readonly offset: number;
}

export function guessFraming(bytes: Uint8Array): Framed | undefined {
  const [first, second] = bytes;
  const hex = (start: number, length: number): string =>
    toHex(bytes.subarray(start, start + length));
  // No registry has 16 million schemas.
  if (first === 0 && second === 0 && bytes.length >= 5) {
    return {
      description: `a Confluent message with the schema id ${parseInt(hex(1, 4), 16)}; read it with --registry URL`,
      offset: 5,
    };
  }
  if (first === 1 && bytes.length >= 17)
    return {
      description: `a Confluent message with the schema GUID ${hex(1, 16)}; read it with --registry URL`,
      offset: 17,
    };
  if (first === 3 && (second === 0 || second === 5) && bytes.length >= 18)
    return { description: `an AWS Glue message with the schema version ${hex(2, 16)}`, offset: 18 };
  if (first === 0xc3 && second === 1 && bytes.length >= 10)
    return { description: `a single-object message with the fingerprint ${hex(2, 8)}`, offset: 10 };
  return hex(0, 4) === '4f626a01'
    ? { description: 'a container file; read it with tojson', offset: bytes.length }
    : undefined;
}
