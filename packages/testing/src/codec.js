import { createRequire } from 'node:module';
import { join } from 'node:path';
import { encodeContainer, readContainer } from '@avrokit/container';
import { parseSchema } from '@avrokit/schema';
import { hex } from './bytes.js';
import { seeded } from './random.js';

/** Declares the tests that every codec must pass. Pass `compress` for a codec that cannot write. */
export function testCodec(test, codec, compress = codec.compress) {
  const { below } = seeded(1);
  const sample = (length, spread) => Uint8Array.from({ length }, () => below(spread));
  const read = async (file, limits) =>
    (await readContainer(file, { codecs: [codec], limits })).toArray();
  const write = (schema, values) =>
    encodeContainer(parseSchema(schema), values, { codec: { ...codec, compress } });

  test('round-trips blocks of every size', async (t) => {
    const values = [0, 1, 1000, 1100, 65_536, 73_729, 400_000].flatMap((length) =>
      [1, 4, 256].map((spread) => sample(length, spread)),
    );
    t.true((await read(await write('bytes', values))).map(hex).join() === values.map(hex).join());
    t.deepEqual(await read(await write('null', [null, null])), [null, null]);
  });

  test('stops at the limit on the size of a block', async (t) => {
    const block = await compress(new Uint8Array(3e6));
    t.is((await codec.decompress(block, 3e6)).length, 3e6);
    await t.throwsAsync(async () => codec.decompress(block, 1e5), {
      code: 'LIMIT_EXCEEDED',
      message: /maxBlockBytes/,
    });
  });

  test('rejects a truncated block, and still works afterwards', async (t) => {
    const block = await compress(sample(5000, 16));
    for (const length of [1, 12, 30, block.length >> 1]) {
      await t.throwsAsync(async () => codec.decompress(block.subarray(0, length), 1e6));
    }
    t.is((await codec.decompress(block, 1e6)).length, 5000);
  });
}

/** Counts the calls of a library's function until the test ends. The test must be serial. */
export function countCallsOf(t, owner, name) {
  const original = owner[name];
  const calls = { count: 0 };
  owner[name] = function (...args) {
    calls.count++;
    return original.apply(this, args);
  };
  t.teardown(() => (owner[name] = original));
  return calls;
}

/** Whether this process has loaded a CommonJS package. */
export function isLoaded(name) {
  const folder = join('node_modules', name, '/');
  return Object.keys(createRequire(import.meta.url).cache).some((path) => path.includes(folder));
}
