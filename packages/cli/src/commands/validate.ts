import { type Schema, standardLogicalTypes } from '@avrokit/schema';
import { ForwardParser, inside, messageOf, readDefinition } from '@avrokit/schema/internal';
import type { Arguments } from '../arguments.js';
import type { Command } from '../command.js';
import { blame, nameOf } from '../io/blame.js';
import { openRecords } from '../io/containers.js';
import {
  isIdlPath,
  loadIdl,
  loadProtocol,
  optionalSchema,
  parseOptions,
  PLAIN_FLAGS,
  SCHEMA_FLAGS,
} from '../io/definitions.js';
import { expandFolders } from '../io/folders.js';
import { readText } from '../io/input.js';
import { readJsonValues } from '../io/json-values.js';
import { print, printProblem } from '../io/print.js';

export const validate: Command = {
  summary: 'Check container files, schemas, protocols and IDL; or, given a schema, JSON records.',
  usage: 'INPUT...',
  flags: { ...SCHEMA_FLAGS, ...PLAIN_FLAGS },
  examples: ['users.avro user.avsc', '--schema-file user.avsc users.json'],
  async run(args) {
    const schema = await optionalSchema(args, 'schema');
    let problems = 0;
    // Nothing has passed until all has been checked.
    process.exitCode = 1;
    const paths = await expandFolders(args.positionals, /\.av(ro|sc|pr|dl)$/);
    const checkSchemaFile = await schemaChecker(paths.filter(isSchemaPath), args);
    for (const path of paths) {
      const before = problems;
      const report = (error: unknown): void => {
        problems++;
        printProblem(messageOf(blame(nameOf(path), error)));
      };
      const records = await (
        isSchemaPath(path) ? checkSchemaFile(path) : check(path, schema, args, report)
      ).catch(report);
      if (problems === before)
        await print(
          `${nameOf(path)}: valid${records === undefined ? '' : `, ${records} records`}\n`,
        );
    }
    return problems > 0 ? 1 : 0;
  },
};

function isSchemaPath(path: string): boolean {
  return path.endsWith('.avsc');
}

/** A schema file may use the types of the others in the run. Its own come first. */
async function schemaChecker(
  paths: string[],
  args: Arguments,
): Promise<(path: string) => Promise<void>> {
  const options = parseOptions(args);
  const read = async (path: string): Promise<unknown> =>
    readDefinition(await readText(path), options);
  const definitions = new Map<string, unknown>();
  for (const path of paths) definitions.set(path, await read(path).catch(() => undefined));
  return async (path) => {
    const parser = new ForwardParser(options);
    for (const [other, definition] of definitions)
      if (other !== path) parser.declare(definition, '', inside(undefined, other));
    parser.parse(await read(path));
    parser.finish();
  };
}

/** Gives the number of records, for a file that has them. */
async function check(
  path: string,
  schema: Schema | undefined,
  args: Arguments,
  report: (error: unknown) => void,
): Promise<number | void> {
  if (isIdlPath(path)) return void (await loadIdl(path, args));
  if (path.endsWith('.avpr')) return void (await loadProtocol(path, args));

  let records = 0;
  if (schema && !path.endsWith('.avro')) {
    const values = readJsonValues(path, schema, args, report);
    while (!(await values.next()).done) records++;
  } else {
    const reader = await openRecords(path, args, {
      readerSchema: schema,
      logicalTypes: standardLogicalTypes,
    });
    for await (const batch of reader.batches()) records += batch.length;
  }
  return records;
}
