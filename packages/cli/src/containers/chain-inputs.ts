import type { OpenContainer, WriteContainerOptions } from '@avrokit/container';
import { haveSameEncoding } from '@avrokit/schema/internal/parse';
import type { Arguments } from '../arguments.js';
import { FileError, nameOf, withFileNameEach } from '../errors/file-error.js';
import { expandFolders } from '../input/folders.js';
import type { Output } from '../output/backup.js';
import { codecFrom } from './codecs.js';
import { customMetadata } from './open-container.js';

interface Inputs<Item> {
  readonly output: Omit<Output, 'kind'>;
  /** The first input file. The output copies its schema, codec and metadata. */
  readonly first: OpenContainer;
  readonly items: AsyncIterable<Item>;
}

/**
 * Reads the input files, which are all the arguments but the last, as one sequence. They must have
 * the same schema. `check` may compare more, and returns the name of what differs.
 */
export async function openInputs<Item>(
  args: Arguments,
  open: (path: string, args: Arguments) => Promise<OpenContainer & AsyncIterable<Item>>,
  check?: (first: OpenContainer, next: OpenContainer) => string | undefined,
): Promise<Inputs<Item>> {
  const paths = await expandFolders(args.positionals.slice(0, -1), 'containers');
  const first = await open(paths[0]!, args);
  async function* items(): AsyncGenerator<Item> {
    for (const [index, path] of paths.entries()) {
      const reader = index === 0 ? first : await open(path, args);
      const difference = haveSameEncoding(first.schema, reader.schema)
        ? check?.(first, reader)
        : 'schema';
      if (difference)
        throw new FileError(
          `${nameOf(path)}: its ${difference} differs from that of ${nameOf(paths[0]!)}`,
        );
      yield* withFileNameEach(path, reader);
    }
  }
  const output = { path: args.positionals.at(-1)!, inputs: paths, copiedSchema: first.schema };
  return { first, items: items(), output };
}

/**
 * Returns write options with the codec and metadata of the input, unless `--codec` overrides the
 * codec. bzip2 cannot be written, so deflate replaces it.
 */
export async function writeOptionsLike(
  { codec, metadata }: OpenContainer,
  args: Arguments,
): Promise<WriteContainerOptions> {
  return {
    codec: await codecFrom(args, codec === 'bzip2' ? 'deflate' : codec),
    metadata: customMetadata(metadata),
  };
}
