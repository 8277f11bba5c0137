import { mkdir } from 'node:fs/promises';
import { dirname } from 'node:path';
import { type DefinitionSource, generateTypes } from '@avrokit/codegen';
import { standardLogicalTypes } from '@avrokit/schema';
import { type Command, UsageError } from '../command.js';
import { blaming, FileError } from '../io/blame.js';
import { isIdlPath, loadIdl, PARSE_FLAGS } from '../io/definitions.js';
import { expandFolders } from '../io/folders.js';
import { readText } from '../io/input.js';
import { OUTPUT_FLAGS, writeOutput } from '../output/write-output.js';

export const types: Command = {
  summary: 'Write TypeScript for .avsc, .avpr and .avdl files, or folders of them.',
  usage: 'INPUT...',
  flags: {
    out: { value: 'FILE', help: 'Where to write the module. Default: standard output.' },
    check: { help: 'Write nothing, and fail if the file in --out is not up to date.' },
    long: { value: 'MODE', help: 'auto (the default), bigint or number.' },
    unions: { value: 'MODE', help: 'auto (the default), wrapped or bare.' },
    'logical-types': { help: 'Apply the standard logical types.' },
    ...PARSE_FLAGS,
    ...OUTPUT_FLAGS,
  },
  examples: [
    'user.avsc greeter.avdl --logical-types --out avro.ts',
    'user.avsc greeter.avdl --logical-types --out avro.ts --check',
  ],
  async run(args) {
    const output = args.text('out') ?? '-';
    if (args.has('check') && output === '-') throw new UsageError('--check needs --out');
    const paths = await expandFolders(args.positionals, 'definitions');
    const sources: DefinitionSource[] = [];
    for (const path of new Set(paths)) {
      const idl = isIdlPath(path) ? await loadIdl(path, args) : undefined;
      sources.push({ path, idlKind: idl?.kind, definition: idl?.text ?? (await readText(path)) });
    }
    const code = generateTypes(sources, {
      long: args.choice('long', ['auto', 'bigint', 'number']),
      unions: args.choice('unions', ['auto', 'wrapped', 'bare']),
      logicalTypes: args.has('logical-types') ? standardLogicalTypes : undefined,
      lenient: args.has('lenient'),
      limits: args.limits,
    });
    if (!args.has('check')) {
      await blaming(output, () => mkdir(dirname(output), { recursive: true }));
      return writeOutput({ path: output, kind: 'generated', inputs: paths }, args, [code]);
    }
    // Git may have checked the file out with other line endings.
    if ((await readText(output)).replaceAll('\r\n', '\n') === code) return;
    throw new FileError(`${output}: it is out of date; run the same command without --check`);
  },
};
