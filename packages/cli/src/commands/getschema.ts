import { stringifySchema } from '@avrokit/schema';
import type { Command } from '../command.js';
import { openBlocks } from '../containers/open-container.js';
import { prettySchema } from '../definitions/pretty-schema.js';
import { nameOf } from '../errors/file-error.js';
import { expandFolders } from '../input/folders.js';
import { print, printProblem } from '../terminal/print.js';

export const getschema: Command = {
  summary: 'Print the schema of container files. If they differ, each schema is printed once.',
  usage: 'INPUT...',
  flags: {},
  examples: ['users.avro'],
  async run(args) {
    const seen = new Set<string>();
    for (const path of await expandFolders(args.positionals, 'containers')) {
      const reader = await openBlocks(path, args);
      await reader.close();
      const key = stringifySchema(reader.schema);
      if (seen.has(key)) continue;
      if (seen.add(key).size > 1) printProblem(`avrokit: ${nameOf(path)} has another schema`);
      await print(
        `${prettySchema(new TextDecoder().decode(reader.metadata['avro.schema']), args)}\n`,
      );
    }
  },
};
