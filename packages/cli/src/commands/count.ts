import type { Command } from '../command.js';
import { openBlocks } from '../containers/open-container.js';
import { withFileNameEach } from '../errors/file-error.js';
import { expandFolders } from '../input/folders.js';
import { print } from '../terminal/print.js';

export const count: Command = {
  summary: 'Count the records in container files, or in folders of them, without decoding.',
  usage: 'INPUT...',
  flags: {},
  examples: ['users.avro'],
  async run(args) {
    let total = 0;
    for (const path of await expandFolders(args.positionals, 'containers')) {
      for await (const block of withFileNameEach(path, await openBlocks(path, args)))
        total += block.count;
    }
    await print(`${total}\n`);
  },
};
