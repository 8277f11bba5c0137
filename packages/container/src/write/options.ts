import type { LimitOptions } from '@avrokit/schema';
import type { OptionNames } from '@avrokit/schema/internal/options';
import type { Codec } from '../codec.js';
import { checkCodec, findCodec } from '../find-codec.js';

/** Options for writing a container file. */
export interface WriteContainerOptions extends LimitOptions {
  /** Default: `'null'`, which does not compress. */
  readonly codec?: Codec | 'null' | 'deflate';
  /** Your own entries for the header. Strings are stored as UTF-8. */
  readonly metadata?: Readonly<Record<string, string | Uint8Array>>;
  /** A block ends once it has this many bytes, before compression. Default: 64,000. */
  readonly blockSize?: number;
  readonly signal?: AbortSignal;
}

export const WRITE_OPTIONS: OptionNames<WriteContainerOptions> = {
  codec: true,
  metadata: true,
  blockSize: true,
  signal: true,
  limits: true,
};

/**
 * The option key with which the command sets a file's sync marker. By default the marker is random.
 */
export const SYNC_MARKER: unique symbol = Symbol('sync marker');

export function codecOf({ codec = 'null' }: WriteContainerOptions): Codec {
  return typeof codec === 'string' ? findCodec(codec) : checkCodec(codec);
}
