import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import test from 'ava';
import { build } from 'esbuild';

const here = (path) => fileURLToPath(new URL(path, import.meta.url));

test('the public surface is the one in the report, and is documented', (t) => {
  const report = execFileSync(process.execPath, [here('../dist/api-report.js')]).toString();
  const committed = readFileSync(here('../api-report.txt'), 'utf8');
  t.deepEqual(
    report.split(/\r?\n/),
    committed.split(/\r?\n/),
    'If the change is meant, run: npm run api-report',
  );
});

const USUAL = `
  export { AvroError, parseSchema } from '@avrokit/schema';
  export { createDecoder, createEncoder, decode, encode } from '@avrokit/binary';`;
const EVERYTHING = "export * from '@avrokit/schema'; export * from '@avrokit/binary';";

for (const [what, contents, kibibytes] of [
  ['parsing, encoding and decoding', USUAL, 28],
  ['every export of schema and binary', EVERYTHING, 34],
]) {
  test(`a bundle of ${what} is under ${kibibytes} KiB, minified and gzipped`, async (t) => {
    const stdin = { contents, resolveDir: here('.') };
    const { outputFiles } = await build({
      stdin,
      bundle: true,
      minify: true,
      format: 'esm',
      write: false,
    });
    const size = gzipSync(outputFiles[0].contents, { level: 9 }).length;
    t.log(`${size} bytes`);
    t.true(size < kibibytes * 1024);
  });
}
