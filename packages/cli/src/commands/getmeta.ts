import { quote } from '@avrokit/schema/internal/errors';
import type { Command } from '../command.js';
import { openBlocks } from '../containers/open-container.js';
import { FileError, nameOf } from '../errors/file-error.js';
import { escapeControls } from '../terminal/escape.js';
import { print } from '../terminal/print.js';

export const getmeta: Command = {
  summary: 'Print the metadata of a container file: a key, a tab and a value on each line.',
  usage: 'INPUT',
  flags: { key: { value: 'KEY', help: 'Print only this value, as it is.' } },
  examples: ['users.avro', '--key avro.codec users.avro'],
  async run(args) {
    const path = args.positionals[0]!;
    const reader = await openBlocks(path, args);
    await reader.close();
    const entries = new Map(Object.entries(reader.metadata));
    const wanted = args.text('key');
    if (wanted !== undefined) {
      const value = entries.get(wanted);
      if (!value) throw new FileError(`${nameOf(path)}: the metadata has no key ${quote(wanted)}`);
      return print(Buffer.concat([value, Buffer.from('\n')]));
    }
    const escape = (text: string): string => escapeControls(text.replaceAll('\\', '\\\\'));
    for (const [key, value] of entries)
      await print(`${escape(key)}\t${escape(new TextDecoder().decode(value))}\n`);
  },
};
