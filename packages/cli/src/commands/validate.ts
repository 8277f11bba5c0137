import { standardLogicalTypes, type Schema } from '@avrokit/schema';
import { messageOf } from '@avrokit/schema/toolkit';
import type { Arguments, Command } from '../command.js';
import { openRecords } from '../io/containers.js';
import {
  isIdlPath,
  loadIdl,
  loadProtocol,
  loadSchema,
  optionalSchema,
  PLAIN_FLAGS,
  SCHEMA_FLAGS,
} from '../io/definitions.js';
import { blame, expandFolders, nameOf } from '../io/input.js';
import { readJsonValues } from '../io/json-values.js';
import { print, printProblem } from '../io/output.js';

export const validate: Command = {
  summary: 'Check container files, schemas, protocols and IDL; or, given a schema, JSON records.',
  usage: 'INPUT...',
  flags: { ...SCHEMA_FLAGS, ...PLAIN_FLAGS },
  examples: ['users.avro user.avsc', '--schema-file user.avsc users.json'],
  async run(args) {
    const schema = await optionalSchema(args, 'schema');
    let problems = 0;
    for (const path of await expandFolders(args.positionals, /\.av(ro|sc|pr|dl)$/)) {
      const before = problems;
      const report = (error: unknown): void => {
        problems++;
        printProblem(messageOf(blame(nameOf(path), error)));
      };
      const records = await check(path, schema, args, report).catch(report);
      if (problems === before)
        await print(
          `${nameOf(path)}: valid${records === undefined ? '' : `, ${records} records`}\n`,
        );
    }
    return problems > 0 ? 1 : 0;
  },
};

/** Gives the number of records, for a file that has them. */
async function check(
  path: string,
  schema: Schema | undefined,
  args: Arguments,
  report: (error: unknown) => void,
): Promise<number | void> {
  if (isIdlPath(path)) return void (await loadIdl(path, args));
  if (path.endsWith('.avpr')) return void (await loadProtocol(path, args));
  if (path.endsWith('.avsc')) return void (await loadSchema(path, args));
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
