/** What follows the compiler: CommonJS, the command's bundle, and the entries of an install from git. */
import { bundleCli } from './bundle-cli.js';
import { publicPackages } from './packages.js';
import { writeCommonJs } from './write-commonjs.js';
import { writeEntries } from './write-entries.js';

const libraries = publicPackages().filter(({ entries }) => entries.length > 0);
await Promise.all([...libraries.map(writeCommonJs), bundleCli()]);
writeEntries(libraries);
