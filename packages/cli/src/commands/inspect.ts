import { parseJson, quote, stringifyJson } from '@avrokit/schema/toolkit';
import type { Command } from '../command.js';
import { containerPaths, openBlocks } from '../io/containers.js';
import { blamingEach, FileError, nameOf } from '../io/input.js';
import { print } from '../io/output.js';

export const getschema: Command = {
  summary: 'Print the schema of a container file.',
  usage: 'INPUT',
  flags: {},
  examples: ['users.avro'],
  async run(args) {
    const reader = await openBlocks(args.positionals[0]!, args);
    await reader.close();
    const text = new TextDecoder().decode(reader.metadata['avro.schema']);
    const json = /^\w+$/.test(text) ? text : parseJson(text, { lenient: true });
    await print(`${stringifyJson(json, '  ')}\n`);
  },
};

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
    const escape = (text: string): string =>
      text.replace(/[\\\p{Cc}]/gu, (character) => JSON.stringify(character).slice(1, -1));
    for (const [key, value] of entries)
      await print(`${escape(key)}\t${escape(new TextDecoder().decode(value))}\n`);
  },
};

export const count: Command = {
  summary: 'Count the records in container files, or in folders of them, without decoding.',
  usage: 'INPUT...',
  flags: {},
  examples: ['users.avro'],
  async run(args) {
    let total = 0;
    for (const path of await containerPaths(args.positionals)) {
      for await (const block of blamingEach(path, await openBlocks(path, args)))
        total += block.count;
    }
    await print(`${total}\n`);
  },
};
