import { canonicalForm, checkVersions, fingerprint64, type Schema } from '@avrokit/schema';
import { fingerprintMd5, fingerprintSha256 } from '@avrokit/schema/digests';
import { toHex } from '@avrokit/schema/toolkit';
import type { Command } from '../command.js';
import { loadSchema, TYPE_FLAGS } from '../io/definitions.js';
import { nameOf } from '../io/input.js';
import { print, writeOutput } from '../io/output.js';

export const canonical: Command = {
  summary: "Print a schema's Parsing Canonical Form.",
  usage: 'INPUT [OUTPUT]',
  flags: TYPE_FLAGS,
  examples: ['user.avsc'],
  async run(args) {
    const [input, output = '-'] = args.positionals as [string, string?];
    const text = canonicalForm(await loadSchema(input, args));
    // A file gets the exact form, so that its hash is the fingerprint.
    await writeOutput(output, [output === '-' ? `${text}\n` : text], [input]);
  },
};

const ALGORITHMS = {
  'CRC-64-AVRO': fingerprint64,
  MD5: fingerprintMd5,
  'SHA-256': fingerprintSha256,
};

export const fingerprint: Command = {
  summary: 'Print the fingerprints of schemas, in hexadecimal.',
  usage: 'INPUT...',
  flags: {
    fingerprint: {
      value: 'NAME',
      help: 'CRC-64-AVRO (the default; little-endian), MD5 or SHA-256.',
    },
    ...TYPE_FLAGS,
  },
  examples: ['user.avsc', '--fingerprint SHA-256 user.avsc'],
  async run(args) {
    const names = Object.keys(ALGORITHMS) as (keyof typeof ALGORITHMS)[];
    const compute = ALGORITHMS[args.choice('fingerprint', names) ?? 'CRC-64-AVRO'];
    for (const path of args.positionals)
      await print(`${toHex(compute(await loadSchema(path, args)))} ${path}\n`);
  },
};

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
    ...TYPE_FLAGS,
  },
  examples: ['user.avsc user-v2.avsc', '--mode full-transitive user.avsc user-v2.avsc'],
  async run(args) {
    const mode = args.choice('mode', MODES) ?? 'backward';
    const versions: Schema[] = [];
    for (const path of args.positionals) versions.push(await loadSchema(path, args));
    const names = args.positionals.map(nameOf);
    const problems = checkVersions(versions, mode);
    const status = (process.exitCode = problems.length > 0 ? 1 : 0);
    for (const { reader, writer, path, kind, message } of problems) {
      await print(
        `${names[reader]} cannot read ${names[writer]}: ${path ? `${path}: ` : ''}${message} [${kind}]\n`,
      );
    }
    if (problems.length === 0) await print(`${names.at(-1)} is ${mode} compatible\n`);
    return status;
  },
};
