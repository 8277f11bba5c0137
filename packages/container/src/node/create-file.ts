import type { InferInput, Schema } from '@avrokit/schema';
import { throwIfAborted } from '../abort.js';
import { createHeader, encodeHeader } from '../header.js';
import { BlockEncoder } from '../write/block-encoder.js';
import { codecOf, type WriteContainerOptions } from '../write/options.js';
import { createFileWriter, type FileWriter } from './file-writer.js';
import { withFile } from './open-file.js';

/** Creates a file, or empties one that exists, and returns its writer. */
export async function createFile<S extends Schema>(
  path: string | URL,
  schema: S,
  options: WriteContainerOptions = {},
): Promise<FileWriter<InferInput<S>>> {
  // All that can be wrong with the arguments shows before a file is touched.
  const { signal } = options;
  throwIfAborted(signal);
  const codec = codecOf(options);
  const encoder = new BlockEncoder(schema, options);
  const header = createHeader(schema, codec.name, options.metadata);
  const bytes = encodeHeader(header);
  return withFile(path, 'w', async (handle) => {
    await handle.writeFile(bytes);
    return createFileWriter({
      path,
      handle,
      size: bytes.length,
      encoder,
      codec,
      sync: header.sync,
      signal,
    });
  });
}
