/** Runs one suite in a process of its own, and sends its tables to the parent. */
import type { Table } from './measure.js';

const [name, folder] = process.argv.slice(2) as [string, string];
const suite = (await import(`./suites/${name}.js`)) as {
  run(folder: string): Table[] | Promise<Table[]>;
};
process.send!(await suite.run(folder), () => process.exit());
