import { createValueReader } from '@avrokit/binary';
import type { BlockReader } from '@avrokit/container';
import { decodeBlock } from '@avrokit/container/internal';
import { plainLogicalTypes } from '@avrokit/json-encoding/internal';
import type { Schema } from '@avrokit/schema';
import { takesNoBytes } from '@avrokit/schema/internal/model';
import type { Arguments } from '../arguments.js';
import type { Command } from '../command.js';
import {
  customMetadata,
  openBlocks,
  readOptions,
  UTF8_FLAGS,
} from '../containers/open-container.js';
import { applyFieldsFlag, FIELDS_FLAGS } from '../definitions/fields-flag.js';
import { nameOf, withFileName } from '../errors/file-error.js';
import { fit } from '../show/fit.js';
import { rowTable } from '../show/row-table.js';
import { schemaTree } from '../show/schema-tree.js';
import { escapeControls } from '../terminal/escape.js';
import { print } from '../terminal/print.js';

/** The screen size to assume when the output is not a terminal. */
const DEFAULT_COLUMNS = 100;
const DEFAULT_LINES = 50;
const MIN_TREE_LINES = 6;

/** The lines needed for the summary, the table's header, blank lines and the next shell prompt. */
const OTHER_LINES = 9;

export const show: Command = {
  summary: 'Show a container file on one screen: its sizes, its schema and its first records.',
  usage: 'INPUT',
  flags: {
    head: { value: 'N', help: 'Show N records. Default: 10, or fewer on a low terminal.' },
    ...FIELDS_FLAGS,
    ...UTF8_FLAGS,
  },
  examples: ['users.avro', '--fields name --head 3 users.avro'],
  async run(args) {
    const path = args.positionals[0]!;
    const width = process.stdout.columns || Number(process.env.COLUMNS) || DEFAULT_COLUMNS;
    const height = process.stdout.rows || Number(process.env.LINES) || DEFAULT_LINES;
    const wanted =
      args.integer('head') ?? Math.max(1, Math.min(10, height - OTHER_LINES - MIN_TREE_LINES));
    const reader = await openBlocks(path, args, { logicalTypes: plainLogicalTypes });
    const schema = await withFileName(path, () => applyFieldsFlag(reader.schema, args));
    const survey: Survey = { records: 0, blocks: 0, dataBytes: 0, fileBytes: 0, first: [] };
    // If the file is damaged, show the part that could be read, and then report the error.
    const failure = await withFileName(path, () =>
      fillSurvey(survey, reader, schema, wanted, args),
    ).catch((error: Error) => error);
    const table = survey.first.length > 0 ? ['', ...rowTable(schema, survey.first, width)] : [];
    const tree = schemaTree(
      schema,
      Math.max(MIN_TREE_LINES, height - OTHER_LINES - survey.first.length),
    );
    const lines = [
      `${nameOf(path)}${failure ? ', as far as it could be read' : ''}`,
      ...summaryOf(survey, reader),
      '',
      ...tree,
      ...table,
    ];
    await print(lines.map((line) => `${fit(escapeControls(line), width)}\n`).join(''));
    if (failure) throw failure;
  },
};

interface Survey {
  records: number;
  blocks: number;
  dataBytes: number;
  fileBytes: number;
  /** The records to show. */
  readonly first: unknown[];
}

/** Counts the blocks and records. Only the blocks with the records to show are decompressed. */
async function fillSurvey(
  survey: Survey,
  reader: BlockReader,
  schema: Schema,
  wanted: number,
  args: Arguments,
): Promise<void> {
  const read = createValueReader(schema, { writerSchema: reader.schema });
  const decoding = { ...readOptions(args), read, areRecordsEmpty: takesNoBytes(reader.schema) };
  for await (const block of reader) {
    survey.records += block.count;
    survey.blocks++;
    survey.dataBytes += block.data.length;
    survey.fileBytes = block.end;
    if (survey.first.length >= wanted) continue;
    for (const batch of decodeBlock(block, await block.decompress(), decoding)) {
      if (survey.first.push(...batch.slice(0, wanted - survey.first.length)) >= wanted) break;
    }
  }
}

function summaryOf(
  { records, blocks, dataBytes, fileBytes }: Survey,
  { codec, metadata }: BlockReader,
): string[] {
  const counted = (count: number, noun: string): string =>
    `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;
  const sizes =
    records > 0
      ? [
          `${formatSize(fileBytes)} in all, ${formatSize(dataBytes / blocks)} a block, ${formatSize(dataBytes / records)} a record`,
        ]
      : [];
  const keys = Object.keys(customMetadata(metadata));
  return [
    `${counted(records, 'record')} in ${counted(blocks, 'block')}, codec ${codec}${keys.length > 0 ? `, metadata ${keys.join(', ')}` : ''}`,
    ...sizes,
  ];
}

function formatSize(bytes: number): string {
  const power = Math.min(Math.floor(Math.log10(Math.max(bytes, 1)) / 3), 4);
  return `${Number((bytes / 1000 ** power).toFixed(1))} ${['B', 'kB', 'MB', 'GB', 'TB'][power]}`;
}
