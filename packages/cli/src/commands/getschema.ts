import { parseJson, stringifyJson } from '@avrokit/schema/internal';
import type { Command } from '../command.js';
import { openBlocks } from '../io/containers.js';
import { print } from '../io/print.js';

export const getschema: Command = {
  summary: 'Print the schema of a container file.',
  usage: 'INPUT',
  flags: {},
  examples: ['users.avro'],
  async run(args) {
    const reader = await openBlocks(args.positionals[0]!, args);
    await reader.close();
    const text = new TextDecoder().decode(reader.metadata['avro.schema']);
    const json = /^\w+$/.test(text)
      ? text
      : parseJson(text, { lenient: true, keepsSpellings: true, limits: args.limits });
    await print(`${stringifyJson(json, '  ')}\n`);
  },
};
