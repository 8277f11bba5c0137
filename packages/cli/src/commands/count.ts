import type { Command } from '../command.js';
import { blamingEach } from '../io/blame.js';
import { openBlocks } from '../io/containers.js';
import { expandFolders } from '../io/folders.js';
import { print } from '../io/print.js';

export const count: Command = {
  summary: 'Count the records in container files, or in folders of them, without decoding.',
  usage: 'INPUT...',
  flags: {},
  examples: ['users.avro'],
  async run(args) {
    let total = 0;
    for (const path of await expandFolders(args.positionals, 'containers')) {
      for await (const block of blamingEach(path, await openBlocks(path, args)))
        total += block.count;
    }
    await print(`${total}\n`);
  },
};
