import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { qualifyName } from '@avrokit/schema/internal/model';
import type { Command } from '../command.js';
import { IMPORT_FLAGS } from '../definitions/flags.js';
import { loadIdl } from '../definitions/load-idl.js';
import { withFileName } from '../errors/file-error.js';
import { OUTPUT_FLAGS, writeOutput } from '../output/write-output.js';

export const idl2schemata: Command = {
  summary: 'Write an .avsc file for each named type in IDL.',
  usage: 'INPUT [FOLDER]',
  flags: { ...IMPORT_FLAGS, ...OUTPUT_FLAGS },
  examples: ['greeter.avdl schemas'],
  async run(args) {
    const [input, folder = '.'] = args.positionals as [string, string?];
    const types = (await loadIdl(input, args)).namedTypes();
    const shortName = (fullName: string): string => qualifyName(fullName, '').name;
    // Many file systems are case-insensitive.
    const taken = [...types.keys()].map((fullName) => shortName(fullName).toLowerCase());
    await withFileName(folder, () => mkdir(folder, { recursive: true }));
    for (const [fullName, text] of types) {
      const key = shortName(fullName).toLowerCase();
      const name = taken.indexOf(key) === taken.lastIndexOf(key) ? shortName(fullName) : fullName;
      // An imported schema may have any text as its name. The path must stay inside the folder.
      const path = join(folder, `${name.replace(/[\\/:]/g, '_')}.avsc`);
      await writeOutput({ path, kind: 'definition', inputs: [input] }, args, [`${text}\n`]);
    }
  },
};
