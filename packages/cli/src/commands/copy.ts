import { existsSync, mkdtempSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import {
  type OpenContainer,
  writeBlocks,
  writeContainer,
  type WriteContainerOptions,
} from '@avrokit/container';
import { createBinaryComparator } from '@avrokit/ordering';
import { sortValues } from '@avrokit/ordering/node';
import { haveSameEncoding } from '@avrokit/schema/toolkit';
import { type Arguments, type Command, UsageError } from '../command.js';
import {
  CODEC_FLAGS,
  codecFrom,
  containerPaths,
  customMetadata,
  openBlocks,
  openRecords,
  UTF8_FLAGS,
} from '../io/containers.js';
import { blaming, blamingEach, FileError, nameOf } from '../io/input.js';
import { temporaryPaths, writeOutput } from '../io/output.js';

interface Inputs<Item> {
  readonly paths: string[];
  readonly output: string;
  /** The first file, whose header the output takes. */
  readonly first: OpenContainer;
  readonly items: AsyncIterable<Item>;
}

/** Chains the files before the last argument, which must agree in their schemas. */
async function openInputs<Item>(
  args: Arguments,
  open: (path: string, args: Arguments) => Promise<OpenContainer & AsyncIterable<Item>>,
  check?: (first: OpenContainer, next: OpenContainer) => string | undefined,
): Promise<Inputs<Item>> {
  const paths = await containerPaths(args.positionals.slice(0, -1));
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
      yield* blamingEach(path, reader);
    }
  }
  return { paths, first, items: items(), output: args.positionals.at(-1)! };
}

/** Like the input, except that bzip2, which cannot be written, becomes deflate. */
function optionsLike({ codec, metadata }: OpenContainer, args: Arguments): WriteContainerOptions {
  return {
    codec: codecFrom(args, codec === 'bzip2' ? 'deflate' : codec),
    metadata: customMetadata(metadata),
    limits: args.limits,
  };
}

export const cat: Command = {
  summary: 'Copy some or all of the records of container files into a new one.',
  usage: 'INPUT... OUTPUT',
  flags: {
    offset: { value: 'N', help: 'Skip the first N records.' },
    limit: { value: 'N', help: 'Copy at most N records.' },
    samplerate: {
      value: 'RATE',
      help: 'Copy this share of the records, from 0 to 1, evenly spaced.',
    },
    ...CODEC_FLAGS,
    ...UTF8_FLAGS,
  },
  examples: ['--offset 1 --limit 100 users.avro sample.avro'],
  async run(args) {
    const [offset, limit] = [args.integer('offset') ?? 0, args.integer('limit') ?? Infinity];
    const rate = Number(args.text('samplerate') ?? 1);
    if (!(rate >= 0 && rate <= 1))
      throw new UsageError('--samplerate must be a number from 0 to 1');
    const { paths, first, items, output } = await openInputs(args, openRecords);
    async function* sample(): AsyncGenerator<unknown> {
      let [seen, copied] = [0, 0];
      for await (const record of items) {
        if (copied < limit && (++seen - offset) * rate >= copied + 1) {
          copied++;
          yield record;
        }
        if (copied >= limit) return;
      }
    }
    await writeOutput(
      output,
      writeContainer(first.schema, sample(), optionsLike(first, args)),
      paths,
    );
  },
};

export const concat: Command = {
  summary: 'Join container files that have the same schema and metadata, without decoding.',
  usage: 'INPUT... OUTPUT',
  flags: {},
  examples: ['users.avro users.avro twice.avro'],
  async run(args) {
    const [input, second, third] = args.positionals as [string, string, string?];
    if (
      third === undefined &&
      existsSync(second) &&
      statSync(input, { throwIfNoEntry: false })?.isFile()
    ) {
      throw new UsageError(`${second} would be overwritten; name an output after the inputs`);
    }
    const { paths, first, items, output } = await openInputs(args, openBlocks, (a, b) =>
      isDeepStrictEqual(customMetadata(a.metadata), customMetadata(b.metadata))
        ? undefined
        : 'metadata',
    );
    await writeOutput(output, writeBlocks(first.schema, items, optionsLike(first, args)), paths);
  },
};

export const recodec: Command = {
  summary: 'Compress a container file with another codec (by default, null), without decoding.',
  usage: '[INPUT] [OUTPUT]',
  flags: CODEC_FLAGS,
  examples: ['--codec zstandard --level 9 users.avro small.avro'],
  async run(args) {
    const [input = '-', output = '-'] = args.positionals;
    const codec = codecFrom(args, 'null');
    const reader = await openBlocks(input, args);
    const options = { codec, metadata: customMetadata(reader.metadata), recompress: true };
    await writeOutput(output, writeBlocks(reader.schema, blamingEach(input, reader), options), [
      input,
    ]);
  },
};

export const sort: Command = {
  summary: "Sort the records of container files into their schema's order, in bounded memory.",
  usage: 'INPUT... OUTPUT',
  flags: {
    'memory-mb': { value: 'N', help: 'How much to sort in memory at a time. Default: 32.' },
    'temp-dir': {
      value: 'FOLDER',
      help: 'Where to keep sorted runs, which need room for all records.',
    },
    ...CODEC_FLAGS,
    ...UTF8_FLAGS,
  },
  examples: ['users.avro sorted.avro'],
  async run(args) {
    const maxMemoryBytes = (args.integer('memory-mb', 1) ?? 32) * 1024 * 1024;
    const { paths, first, items, output } = await openInputs(args, openRecords);
    await blaming(paths[0]!, () => createBinaryComparator(first.schema));
    const parent = args.text('temp-dir') ?? tmpdir();
    const tempDirectory = await blaming(parent, () => mkdtempSync(join(parent, 'avrokit-')));
    temporaryPaths.add(tempDirectory);
    const sorted = sortValues(first.schema, items, {
      maxMemoryBytes,
      tempDirectory,
      limits: args.limits,
    });
    await writeOutput(
      output,
      writeContainer(first.schema, blamingEach(parent, sorted), optionsLike(first, args)),
      paths,
    );
  },
};
