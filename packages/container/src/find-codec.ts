import { AvroError } from '@avrokit/schema';
import { quote } from '@avrokit/schema/internal/errors';
import { isArray } from '@avrokit/schema/internal/objects';
import type { Codec } from './codec.js';
import { deflate } from './deflate.js';

const nullCodec: Codec = { name: 'null', compress: (block) => block, decompress: (block) => block };

const PACKAGED_CODECS = ['snappy', 'zstandard', 'bzip2', 'xz'];

/** Validates a codec. A common mistake is to pass the factory function instead of its result. */
export function checkCodec(codec: Codec): Codec {
  if (typeof codec?.decompress === 'function') return codec;
  throw new AvroError('INVALID_ARGUMENT', 'expected a Codec: deflate(), say, not deflate');
}

/** Finds a codec by name. The caller's codecs take priority over the built-in codecs. */
export function findCodec(name: string, codecs: readonly Codec[] = []): Codec {
  if (!isArray(codecs)) throw new AvroError('INVALID_ARGUMENT', 'codecs must be an array');
  const codec = [...codecs.map(checkCodec), nullCodec, deflate()].find(
    (candidate) => candidate.name === name,
  );
  if (codec) return codec;
  const advice = PACKAGED_CODECS.includes(name)
    ? `install @avrokit/codec-${name} and pass its ${name}()`
    : 'pass a Codec of that name';
  const reason = `the codec ${quote(name)} is not loaded: ${advice} in codecs (for a new file, as codec)`;
  throw new AvroError('UNSUPPORTED_CODEC', reason);
}
