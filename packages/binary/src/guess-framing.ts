export type FramingName = 'container' | 'single-object' | 'confluent' | 'glue';

/** A header that another format puts before an Avro value. */
export interface FramingGuess {
  readonly name: FramingName;
  /** The bytes with which the header starts. */
  readonly marker: readonly number[];
  /** The length of the whole header. The value follows it. */
  readonly length: number;
}

const FRAMINGS: readonly FramingGuess[] = [
  { name: 'container', marker: [0x4f, 0x62, 0x6a, 1], length: 4 },
  { name: 'single-object', marker: [0xc3, 1], length: 10 },
  // A schema id follows the first zero. No registry has 16 million schemas, so the id starts with a
  // zero too.
  { name: 'confluent', marker: [0, 0], length: 5 },
  // A schema's GUID follows the byte 1.
  { name: 'confluent', marker: [1], length: 17 },
  // The second byte says whether the value is plain or compressed with zlib.
  { name: 'glue', marker: [3, 0], length: 18 },
  { name: 'glue', marker: [3, 5], length: 18 },
];

/**
 * Returns the header that the bytes seem to start with. A value without a header can start with the
 * same bytes, so a match is only a guess. Use it for advice in errors, and to reject bytes that
 * lack an expected header.
 */
export function guessFraming(bytes: Uint8Array): FramingGuess | undefined {
  return FRAMINGS.find(
    ({ marker, length }) => bytes.length >= length && marker.every((byte, i) => bytes[i] === byte),
  );
}
