import { AvroError } from '@avrokit/schema';
import { fromHex } from '@avrokit/schema/internal/bytes';
import { formatUuid } from '@avrokit/schema/internal/logical';

export const GUID_BYTES = 16;

export function guidBytes(guid: string | undefined): Uint8Array {
  const digits = guid?.replaceAll('-', '') ?? '';
  if (/^[\da-f]{32}$/i.test(digits)) return fromHex(digits);
  throw new AvroError(
    'REGISTRY_FAILED',
    "the registry gave the schema no GUID; Confluent's has them from version 8",
  );
}

/**
 * Returns a function that reads the GUID at an offset. The function caches its last result, because
 * consecutive messages nearly always have the same GUID.
 */
export function createGuidReader(): (bytes: Uint8Array, offset: number) => string {
  const latestBytes = new Uint8Array(GUID_BYTES);
  let latest = formatUuid(latestBytes);
  return (bytes, offset) => {
    let same = 0;
    while (same < GUID_BYTES && latestBytes[same] === bytes[offset + same]) same++;
    if (same === GUID_BYTES) return latest;
    latestBytes.set(bytes.subarray(offset, offset + GUID_BYTES));
    latest = formatUuid(latestBytes);
    return latest;
  };
}
