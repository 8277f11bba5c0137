import { stat } from 'node:fs/promises';
import type { Schema } from '@avrokit/schema';
import {
  ForwardParser,
  inside,
  messageOf,
  readDefinition,
  withLenientAdvice,
} from '@avrokit/schema/internal';
import type { Arguments } from '../arguments.js';
import type { Command } from '../command.js';
import { blame, nameOf } from '../io/blame.js';
import { openRecords } from '../io/containers.js';
import {
  isIdlPath,
  JSON_INPUT_FLAGS,
  loadIdl,
  loadProtocol,
  optionalSchema,
  parseOptions,
  SCHEMA_FLAGS,
} from '../io/definitions.js';
import { kindOfFile } from '../io/file-kind.js';
import { expandFolders } from '../io/folders.js';
import { readText } from '../io/input.js';
import { readJsonValues } from '../io/json-values.js';
import { plainLogicalTypes } from '../io/logical-types.js';
import { printLine, printProblem } from '../io/print.js';

export const validate: Command = {
  summary: 'Check container files, schemas, protocols and IDL; or, given a schema, JSON records.',
  usage: 'INPUT...',
  flags: { ...SCHEMA_FLAGS, ...JSON_INPUT_FLAGS },
  examples: ['users.avro user.avsc', '--schema-file user.avsc users.json'],
  async run(args) {
    const schema = await optionalSchema(args, 'schema');
    let problems = 0;
    // Nothing has passed until all has been checked.
    process.exitCode = 1;
    const paths = await expandFolders(args.positionals, 'both');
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
        await printLine(
          `${nameOf(path)}: valid${records === undefined ? '' : `, ${records} records`}`,
        );
    }
    return problems > 0 ? 1 : 0;
  },
};

function isSchemaPath(path: string): boolean {
  return /\.avsc$/i.test(path);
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
    const text = await readText(path);
    withLenientAdvice(options, (rules) => {
      const parser = new ForwardParser(rules);
      for (const [other, definition] of definitions)
        if (other !== path) parser.declare(definition, '', inside(undefined, other));
      const own = readDefinition(text, rules);
      if (rules.lenient) parser.declare(own, '', undefined);
      parser.parse(own);
      parser.finish();
    });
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
  if (/\.avpr$/i.test(path)) return void (await loadProtocol(path, args));

  let records = 0;
  if (schema && !(await isContainer(path))) {
    const values = readJsonValues(path, schema, args, report);
    while (!(await values.next()).done) records++;
  } else {
    const reader = await openRecords(path, args, {
      readerSchema: schema,
      logicalTypes: plainLogicalTypes,
    });
    for await (const batch of reader.batches()) records += batch.length;
  }
  return records;
}

async function isContainer(path: string): Promise<boolean> {
  if (/\.avro$/i.test(path)) return true;
  // Looking into a pipe would use up its beginning.
  return path !== '-' && (await stat(path)).isFile() && (await kindOfFile(path)) === 'container';
}
