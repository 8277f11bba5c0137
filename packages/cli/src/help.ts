import { COMMON_FLAGS } from './arguments.js';
import type { Command } from './command.js';
import { COMMANDS } from './commands.js';

export async function overview(): Promise<string> {
  const rows = [...COMMANDS].map(async ([name, load]) => [name, (await load()).summary]);
  return `Usage: avrokit COMMAND [FLAGS] [ARGUMENTS]

Commands:
${table(await Promise.all(rows))}

A dash stands for standard input or output. "avrokit COMMAND --help" gives flags and examples.
`;
}

export function commandHelp(name: string, { summary, usage, flags, examples }: Command): string {
  const rows = Object.entries({ ...flags, ...COMMON_FLAGS }).map(
    ([flag, { value, valueIfOmitted, help }]) => {
      const suffix = valueIfOmitted ? `[=${value}]` : value ? ` ${value}` : '';
      return [`${flag.length > 1 ? '--' : '-'}${flag}${suffix}`, help];
    },
  );
  return `Usage: avrokit ${name} [FLAGS] ${usage}

${summary}

Flags:
${table(rows)}

Examples:
${examples.map((example) => `  avrokit ${name} ${example}`).join('\n')}
`;
}

function table(rows: string[][]): string {
  const width = Math.max(...rows.map(([left]) => left!.length));
  return rows.map(([left, right]) => `  ${left!.padEnd(width)}  ${right}`).join('\n');
}
