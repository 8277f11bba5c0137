import { bzip2 } from '@avrokit/codec-bzip2';
import { snappy } from '@avrokit/codec-snappy';
import { xz } from '@avrokit/codec-xz';
import { zstandard } from '@avrokit/codec-zstandard';
import {
  type BlockReader,
  type Codec,
  type ContainerReader,
  deflate,
  type Metadata,
  readBlocks,
  readContainer,
  type ReadContainerOptions,
} from '@avrokit/container';
import { messageOf } from '@avrokit/schema/internal';
import type { Arguments } from '../arguments.js';
import { type Flags, UsageError } from '../command.js';
import { blaming } from './blame.js';
import { readChunks } from './input.js';

const FACTORIES = { deflate, snappy, zstandard, xz, bzip2 };

export const CODEC_FLAGS: Flags = {
  codec: { value: 'NAME', help: 'null, deflate, snappy, zstandard or xz.' },
  level: { value: 'N', help: 'The level of compression, for deflate, zstandard and xz.' },
};

export const UTF8_FLAGS: Flags = {
  'invalid-utf8': { value: 'replace', help: 'Read invalid UTF-8 as U+FFFD instead of failing.' },
};

/** The codec that the flags ask for, or else the one named. */
export function codecFrom(args: Arguments, fallback: string): Codec | 'null' {
  const name = args.choice('codec', ['null', ...Object.keys(FACTORIES)]) ?? fallback;
  if (name === 'null') return name;
  if (!Object.hasOwn(FACTORIES, name))
    throw new UsageError(`the codec ${JSON.stringify(name)} is not supported`);
  try {
    return FACTORIES[name as keyof typeof FACTORIES]({ level: args.integer('level', -Infinity) });
  } catch (error) {
    throw new UsageError(messageOf(error));
  }
}

/** Wrapped unions keep each value's branch, so what is read is written again exactly. */
export function readOptions(args: Arguments): ReadContainerOptions {
  const codecs = Object.values(FACTORIES).map((create) => create());
  const invalidUtf8 = args.choice('invalid-utf8', ['error', 'replace']);
  return { codecs, invalidUtf8, limits: args.limits, unions: 'wrapped' };
}

export function openRecords(
  path: string,
  args: Arguments,
  options?: ReadContainerOptions,
): Promise<ContainerReader> {
  return blaming(path, () => readContainer(readChunks(path), { ...readOptions(args), ...options }));
}

export function openBlocks(
  path: string,
  args: Arguments,
  options?: ReadContainerOptions,
): Promise<BlockReader> {
  return blaming(path, () => readBlocks(readChunks(path), { ...readOptions(args), ...options }));
}

/** The entries that are not Avro's own. */
export function customMetadata(metadata: Metadata): Metadata {
  return Object.fromEntries(Object.entries(metadata).filter(([key]) => !key.startsWith('avro.')));
}
