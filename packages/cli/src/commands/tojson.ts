import { openData } from '@avrokit/container/internal';
import type { Command } from '../command.js';
import { loadReaderSchema, parseOptions, PLAIN_FLAGS, READER_FLAGS } from '../definitions/flags.js';
import { FIELDS_FLAGS, projectFields } from '../definitions/project.js';
import { blaming, blamingEach } from '../io/blame.js';
import { readOptions, UTF8_FLAGS } from '../io/containers.js';
import { expandFolders } from '../io/folders.js';
import { readChunks } from '../io/input.js';
import { print } from '../io/print.js';
import { jsonLines } from '../json-lines/json-lines.js';

export const tojson: Command = {
  summary: 'Print the records of container files as JSON, one to a line.',
  usage: 'INPUT...',
  flags: {
    pretty: { help: 'Indent the JSON.' },
    head: { value: 'N', whenBare: '10', help: 'Print only the first N records, or 10.' },
    ...PLAIN_FLAGS,
    ...FIELDS_FLAGS,
    ...READER_FLAGS,
    ...UTF8_FLAGS,
  },
  examples: [
    'users.avro',
    '--plain --head=3 users.avro',
    '--fields name,born "user*.avro"',
    '--reader-schema-file user-v2.avsc users.avro',
  ],
  async run(args) {
    const quota = { left: args.integer('head') ?? Infinity };
    const readerSchema = await loadReaderSchema(args);
    const options = { ...readOptions(args), logicalTypes: parseOptions(args).logicalTypes };
    for (const path of await expandFolders(args.positionals, 'containers')) {
      const file = await blaming(path, () => openData(readChunks(path), options));
      try {
        const schema = await blaming(path, () => projectFields(readerSchema ?? file.schema, args));
        const lines = jsonLines(file, schema, {
          ...options,
          plain: args.has('plain'),
          pretty: args.has('pretty'),
          quota,
        });
        for await (const chunk of blamingEach(path, lines)) await print(chunk);
      } finally {
        await file.close();
      }
      if (quota.left <= 0) return;
    }
  },
};
