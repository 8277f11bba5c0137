/**
 * Runs after the compiler. It writes the CommonJS builds, the command's bundle, and the entry
 * points that an install from git uses.
 */
import { bundleCli } from './bundle-cli.js';
import { publicPackages } from './packages.js';
import { writeCommonJs } from './write-commonjs.js';
import { writeEntries } from './write-entries.js';

const libraries = publicPackages().filter(({ entries }) => entries.length > 0);
await Promise.all([...libraries.map(writeCommonJs), bundleCli()]);
writeEntries(libraries);
