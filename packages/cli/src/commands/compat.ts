import { checkVersions, type Schema } from '@avrokit/schema';
import type { Command } from '../command.js';
import { nameOf } from '../io/blame.js';
import { loadSchema, TYPE_FLAGS } from '../io/definitions.js';
import { printLine } from '../io/print.js';

const MODES = (['backward', 'forward', 'full'] as const).flatMap(
  (mode) => [mode, `${mode}-transitive`] as const,
);

export const compat: Command = {
  summary: 'Check a new schema against older ones. The status is 1 if they are not compatible.',
  usage: 'OLD... NEW',
  flags: {
    mode: {
      value: 'MODE',
      help: 'backward (the default: NEW reads OLD), forward or full; add -transitive for every OLD.',
    },
    'ignore-logical-types': {
      help: "Give a registry's verdict, which lets a unit or a scale change.",
    },
    ...TYPE_FLAGS,
  },
  examples: ['user.avsc user-v2.avsc', '--mode full-transitive user.avsc user-v2.avsc'],
  async run(args) {
    const mode = args.choice('mode', MODES) ?? 'backward';
    const versions: Schema[] = [];
    for (const path of args.positionals) versions.push(await loadSchema(path, args));
    const names = args.positionals.map(nameOf);
    const problems = checkVersions(versions, mode, {
      ignoreLogicalTypes: args.has('ignore-logical-types'),
    });
    const status = (process.exitCode = problems.length > 0 ? 1 : 0);
    for (const { reader, writer, path, kind, message } of problems) {
      await printLine(
        `${names[reader]} cannot read ${names[writer]}: ${path ? `${path}: ` : ''}${message} [${kind}]`,
      );
    }
    if (problems.length === 0) await printLine(`${names.at(-1)} is ${mode} compatible`);
    return status;
  },
};
