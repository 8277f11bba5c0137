import { AvroError } from '@avrokit/schema';
import { areBytesEqual } from '@avrokit/schema/internal/bytes';
import { setOwn } from '@avrokit/schema/internal/objects';
import { limitError } from '@avrokit/schema/internal/options';
import { type Header, MAGIC, SYNC_BYTES } from '../header.js';
import type { Input } from './input.js';

const decoder = /* @__PURE__ */ new TextDecoder('utf-8', { ignoreBOM: true });

/** Reads the header field by field, so that it never waits for bytes beyond the header. */
export async function readHeader(input: Input, maxHeaderBytes: number): Promise<Header> {
  await checkMagic(input);
  let offset = MAGIC.length;

  async function readLong(): Promise<number> {
    const [value, end] = await input.peekLong(offset);
    offset = end;
    return value;
  }

  async function readBytes(size: number): Promise<Uint8Array> {
    if (size < 0) throw input.invalid('a length in the header is negative', offset);
    if ((offset += size) > maxHeaderBytes) {
      throw limitError('the size of the header', 'maxHeaderBytes', maxHeaderBytes);
    }
    await input.require(offset);
    return new Uint8Array(input.peek(offset - size, size));
  }

  const metadata: Record<string, Uint8Array> = {};
  for (let count = await readLong(); count !== 0; count = await readLong()) {
    if (count < 0) await readLong();
    if (2 * Math.abs(count) > maxHeaderBytes) await readBytes(Infinity);
    for (let left = Math.abs(count); left > 0; left--) {
      const key = decoder.decode(await readBytes(await readLong()));
      setOwn(metadata, key, await readBytes(await readLong()));
    }
  }
  const sync = await readBytes(SYNC_BYTES);
  input.consume(offset);
  return { metadata, sync };
}

async function checkMagic(input: Input): Promise<void> {
  const isLongEnough = await input.fill(MAGIC.length);
  const magic = isLongEnough && input.peek(0, MAGIC.length);
  if (magic && areBytesEqual(magic, MAGIC)) return;
  const isOld = magic && areBytesEqual(magic, MAGIC.with(3, 0));
  const reason = isOld
    ? 'this file has the format of Avro 1.2, which is not supported'
    : `not an Avro container file: ${magic ? 'it does not start with "Obj" and the byte 1' : 'it is empty or cut short'}`;
  throw new AvroError(magic ? 'INVALID_DATA' : 'TRUNCATED', reason, { offset: 0 });
}

/** Returns a metadata value as text, or undefined if the key is missing. */
export function textOf({ metadata }: Header, key: string): string | undefined {
  return metadata[key] && decoder.decode(metadata[key]);
}
