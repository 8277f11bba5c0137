import { constants } from 'node:fs';
import { AvroError, type InferInput, type Schema, type ValueOptions } from '@avrokit/schema';
import { areBytesEqual, haveSameEncoding } from '@avrokit/schema/internal';
import type { Codec } from '../codec.js';
import { findCodec } from '../find-codec.js';
import { SYNC_BYTES } from '../header.js';
import { openBlocks } from '../read/read-blocks.js';
import { BlockEncoder } from '../write/block-encoder.js';
import type { WriteContainerOptions } from '../write/options.js';
import { createFileWriter, type FileWriter } from './file-writer.js';
import { rangesOf, withFile } from './open-file.js';

/** Options of `appendFile`. The value options apply to the file's own schema. */
export interface AppendFileOptions<S extends Schema = Schema>
  extends ValueOptions, Omit<WriteContainerOptions, 'codec' | 'metadata'> {
  /** The schema to write with. It may differ from the file's only in docs, defaults and the like. */
  readonly schema?: S;
  /** Codecs besides `null` and `deflate`. The file's header says which is used. */
  readonly codecs?: readonly Codec[];
}

/** Returns a writer that adds to the end of a file. Only one writer may have a file at a time. */
export function appendFile<S extends Schema = Schema>(
  path: string | URL,
  options: AppendFileOptions<S> = {},
): Promise<FileWriter<InferInput<S>>> {
  return withFile(path, constants.O_RDWR | constants.O_APPEND, async (handle) => {
    if ('attributes' in options)
      throw new AvroError('INVALID_ARGUMENT', 'appendFile takes its schema as { schema }');
    const { size } = await handle.stat();
    const source = rangesOf(handle, size);
    const {
      reader,
      header: { sync },
    } = await openBlocks(source, options);
    await reader.close();
    const { schema = reader.schema, signal } = options;
    if (!haveSameEncoding(schema, reader.schema)) {
      throw new AvroError(
        'INCOMPATIBLE_SCHEMAS',
        'cannot append: the file has another schema, and a new version needs a new file',
      );
    }
    if (!areBytesEqual(await source.read(size - SYNC_BYTES, size), sync)) {
      const advice = 'run `avrokit repair` to save its whole blocks';
      throw new AvroError('TRUNCATED', `cannot append: the file ends in a torn block; ${advice}`);
    }
    const codec = findCodec(reader.codec, options.codecs);
    const encoder = new BlockEncoder(schema, options);
    return createFileWriter({ path, handle, size, encoder, codec, sync, signal });
  });
}
