// The first promise: code that was written against a release keeps compiling and running.
import { readdirSync } from 'node:fs';
import { scratchFolder } from '@avrokit/testing';
import test from 'ava';
import { compilePrograms, runPrograms } from '../src/programs.js';
import { RELEASED } from '../src/releases.js';

test('the programs and generated modules of every release compile and run', async (t) => {
  const cwd = scratchFolder(t);
  const { errors, scripts } = compilePrograms(cwd, readdirSync(RELEASED));
  t.deepEqual(errors, []);
  t.is(await runPrograms(cwd, scripts), '');
});
