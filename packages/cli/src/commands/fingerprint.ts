import { fingerprint64 } from '@avrokit/schema';
import { fingerprintMd5, fingerprintSha256 } from '@avrokit/schema/digests';
import { toHex } from '@avrokit/schema/internal/bytes';
import type { Command } from '../command.js';
import { TYPE_FLAGS } from '../definitions/flags.js';
import { loadSchema } from '../definitions/load-schema.js';
import { printLine } from '../terminal/print.js';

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
      await printLine(`${toHex(compute(await loadSchema(path, args)))} ${path}`);
  },
};
