import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import test from 'ava';

async function runInSmallHeap(script, ...args) {
  const path = fileURLToPath(new URL(script, import.meta.url));
  const { stdout } = await promisify(execFile)(process.execPath, [
    '--max-old-space-size=512',
    path,
    ...args,
  ]);
  return stdout.trim().split('\n');
}

test('inputs that would exhaust resources hit a limit, in a 512 MB heap', async (t) => {
  const lines = await runInSmallHeap('exhausting-inputs.js');
  t.deepEqual(
    lines.filter((line) => !line.startsWith('ok ')),
    [],
  );
  t.true(lines.length > 30);
});

test('mutated inputs result in a value or an AvroError, the same in both engines', async (t) => {
  t.regex(
    (await runInSmallHeap('fuzz/run.js', '20000')).join('\n'),
    /^20000 inputs, \d+ accepted, 0 failures$/,
  );
});
