import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import test from 'ava';
import { build } from 'esbuild';
import { createApiReports, REPORTS_FOLDER } from '../dist/create-api-reports.js';

const { reports, undocumented } = createApiReports();
const committedReport = (name) =>
  readFileSync(join(REPORTS_FOLDER, name), 'utf8').replaceAll('\r\n', '\n');

test('the public API matches the committed reports', (t) => {
  const advice = 'If the change is intended, run: npm run api-report';
  t.deepEqual([...reports.keys()].sort(), readdirSync(REPORTS_FOLDER).sort(), advice);
  for (const [name, text] of reports) t.is(text, committedReport(name), `${name}. ${advice}`);
});

test('every public export has a doc comment', (t) => {
  t.deepEqual(undocumented, []);
});

test('the reports include types that are referenced but not exported', (t) => {
  for (const [name, pattern] of [
    ['ipc-tcp.api.md', /^interface WireOptions {[^}]*readonly framing\?:/m],
    ['schema.api.md', /^const ERROR_CODES:[^;]*"TRUNCATED"/m],
    // These two come from the /internal subpath of another package.
    ['ipc-core.api.md', /^export interface TlsOptions {[^}]*readonly servername\?:/m],
    ['ipc-websocket.api.md', /^interface ReconnectOptions {[^}]*readonly maxRetries\?:/m],
  ]) {
    t.regex(committedReport(name), pattern);
  }
});

test('the reports contain no comments, file paths or private members', (t) => {
  for (const [name, text] of reports) t.notRegex(text, /\/[/*]|\.[jt]s\b|#\w|\bprivate /, name);
});

const COMMON_EXPORTS = `
  export { AvroError, parseSchema } from '@avrokit/schema';
  export { createDecoder, createEncoder, decode, encode } from '@avrokit/binary';`;
const ALL_EXPORTS = "export * from '@avrokit/schema'; export * from '@avrokit/binary';";

for (const [what, contents, kibibytes] of [
  ['parsing, encoding and decoding', COMMON_EXPORTS, 28],
  ['every export of schema and binary', ALL_EXPORTS, 34],
]) {
  test(`a bundle of ${what} is under ${kibibytes} KiB, minified and gzipped`, async (t) => {
    const stdin = { contents, resolveDir: import.meta.dirname };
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
