import { createRequire } from 'node:module';
import { messageOf } from '@avrokit/schema/internal';
import { Arguments } from './arguments.js';
import { type Command, UsageError } from './command.js';
import { canonical } from './commands/canonical.js';
import { cat } from './commands/cat.js';
import { compat } from './commands/compat.js';
import { concat } from './commands/concat.js';
import { count } from './commands/count.js';
import { fingerprint } from './commands/fingerprint.js';
import { fragtojson } from './commands/fragtojson.js';
import { fromjson } from './commands/fromjson.js';
import { getmeta } from './commands/getmeta.js';
import { getschema } from './commands/getschema.js';
import { idl } from './commands/idl.js';
import { idl2schemata } from './commands/idl2schemata.js';
import { jsontofrag } from './commands/jsontofrag.js';
import { random } from './commands/random.js';
import { recodec } from './commands/recodec.js';
import { registry } from './commands/registry.js';
import { repair } from './commands/repair.js';
import { rpcprotocol } from './commands/rpcprotocol.js';
import { rpcreceive } from './commands/rpcreceive.js';
import { rpcsend } from './commands/rpcsend.js';
import { sort } from './commands/sort.js';
import { tojson } from './commands/tojson.js';
import { types } from './commands/types.js';
import { validate } from './commands/validate.js';
import { commandHelp, overview } from './help.js';
import { print, printProblem } from './io/print.js';
import { watchProcess } from './io/process.js';
import { endProgress } from './io/progress.js';

const COMMANDS = new Map<string, Command>(
  Object.entries({
    ...{ tojson, fromjson, getschema, getmeta, count, validate },
    ...{ cat, concat, recodec, sort, repair, random, fragtojson, jsontofrag },
    ...{ canonical, fingerprint, compat, idl, idl2schemata, types, registry },
    ...{ rpcsend, rpcreceive, rpcprotocol },
  }),
);

/** Runs a command line. The status is 0, or 1 if the work failed, or 2 if the line was wrong. */
export async function main([name, ...args]: string[]): Promise<number> {
  watchProcess();
  try {
    if (name === undefined) {
      process.stderr.write(overview(COMMANDS));
      return 2;
    }
    return (await run(name, args)) ?? 0;
  } catch (error) {
    const isUsage = error instanceof UsageError;
    const help = `avrokit ${COMMANDS.has(name!) ? `${name} ` : ''}--help`;
    printProblem(`avrokit: ${messageOf(error)}${isUsage ? ` (see ${help})` : ''}`);
    return isUsage ? 2 : 1;
  } finally {
    endProgress();
  }
}

async function run(name: string, args: string[]): Promise<number | void> {
  if (name === '--version') return print(`${version()}\n`);
  if (/^(help|--help|-h)$/.test(name))
    return args[0] ? run(args[0], ['--help']) : print(overview(COMMANDS));
  const command = COMMANDS.get(name);
  if (!command) throw new UsageError(`there is no command ${JSON.stringify(name)}`);
  if (args.includes('--help') || args.includes('-h')) return print(commandHelp(name, command));
  return command.run(new Arguments(name, command, args));
}

function version(): string {
  return (createRequire(import.meta.url)('@avrokit/cli/package.json') as { version: string })
    .version;
}
