import { execFileSync } from 'node:child_process';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { tempFolder } from '@avrokit/testing';
import test from 'ava';

function run(flags, before, repeats = 100) {
  const script = `${before}
    const { parseSchema } = await import('@avrokit/schema');
    const { decode, encode } = await import('@avrokit/binary');
    const schema = parseSchema({ type: 'record', name: 'R', fields: [{ name: 's', type: 'string' }] });
    const texts = ['', 'short', 'x'.repeat(17), 'é'.repeat(17), '\\ufeff' + 'x'.repeat(5000)];
    for (let i = 0; i < ${repeats}; i++) decode(schema, encode(schema, { s: 'warm' }));
    console.log(texts.every((s) => decode(schema, encode(schema, { s })).s === s), ...encode(schema, { s: 'a' }));`;
  return execFileSync(process.execPath, [...flags, '--input-type=module', '-e', script]).toString();
}

test('works where code generation is forbidden', (t) => {
  t.is(run(['--disallow-code-generation-from-strings'], ''), 'true 2 97\n');
});

test('generates code only for a schema that is used enough', (t) => {
  const counting = `let count = 0;
    globalThis.Function = new Proxy(Function, { construct: (target, args) => (count++, new target(...args)) });
    process.on('exit', () => console.log(count));`;
  t.is(run([], counting), 'true 2 97\n2\n');
  t.is(run([], counting, 0), 'true 2 97\n0\n');
});

test('works without Buffer', (t) => {
  t.is(run([], 'delete globalThis.Buffer;'), 'true 2 97\n');
});

test('no generated function is too large for V8 to optimise', (t) => {
  const script = `
    import { decode, encode } from '@avrokit/binary';
    import { parseSchema, standardLogicalTypes } from '@avrokit/schema';
    const time = ['null', { type: 'long', logicalType: 'timestamp-millis' }];
    for (const [type, value] of [[['int', 'long'], { long: 2 ** 40 }], [time, new Date()]]) {
      for (const length of [24, 64]) {
        const fields = Array.from({ length }, (_, i) => ({ name: 'field' + i, type }));
        const schema = parseSchema({ type: 'record', name: 'R', fields }, { logicalTypes: standardLogicalTypes });
        const row = Object.fromEntries(fields.map(({ name }) => [name, value]));
        for (let i = 0; i < 100; i++) decode(schema, encode(schema, row));
      }
    }`;
  const flags = ['--print-bytecode', '--print-bytecode-filter=fn0', '--input-type=module'];
  // V8 prints in many tiny writes, which cost much less in a file than in a pipe.
  const listing = join(tempFolder(t), 'bytecode.txt');
  const file = openSync(listing, 'w');
  t.teardown(() => closeSync(file));
  execFileSync(process.execPath, [...flags, '-e', script], { stdio: ['ignore', file, 'inherit'] });
  const sizes = [...readFileSync(listing, 'latin1').matchAll(/Bytecode length: (\d+)/g)].map(
    ([, size]) => Number(size),
  );
  t.true(sizes.length >= 8);
  t.true(Math.max(...sizes) < 60 * 1024);
});
