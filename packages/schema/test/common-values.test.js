/** The fast paths of the logical types return the same results as the general paths. */
import { parseSchema, standardLogicalTypes, timestampMillisAsText } from '@avrokit/schema';
import { seeded } from '@avrokit/testing';
import test from 'ava';
import { formatDate, formatTime } from '../dist/logical/calendar.js';

const logicalTypes = [timestampMillisAsText, ...standardLogicalTypes];
const conversionOf = (definition) => parseSchema(definition, { logicalTypes }).logical.conversion;
const outcomeOf = (work) => {
  try {
    return work();
  } catch {
    return 'rejected';
  }
};

/** Returns an integer with a random sign and a random bit length below `maxBits`. */
function randomInteger({ below }, maxBits) {
  let value = 0n;
  for (let bits = below(maxBits); bits > 0; bits--) value = 2n * value + BigInt(below(2));
  return below(2) ? value : -value - 1n;
}

/** Returns the text with one character replaced, inserted or removed. */
function mutate({ below, pick }, text) {
  const at = below(text.length + 1);
  return text.slice(0, at) + pick([...'0123456789-:.TZ/ ٣', '']) + text.slice(at + below(2));
}

test('dates from before the year 1000 to after 9999 convert as on the general path', (t) => {
  const { fromBase, toBase } = conversionOf({ type: 'int', logicalType: 'date' });
  const wrong = [];
  for (let days = -360_000; days < 2_940_000; days += days > -30_000 && days < 50_000 ? 1 : 37) {
    if (fromBase(days) !== formatDate(days) || toBase(formatDate(days)) !== days) wrong.push(days);
  }
  for (const days of [-354_286, -354_285, 2_932_896, 2_932_897])
    t.is(fromBase(days), formatDate(days));
  t.deepEqual(wrong, []);
  for (const text of [
    '1900-02-29',
    '2023-02-29',
    '2024-04-31',
    '2024-00-10',
    '2024-13-01',
    '2024-01-00',
  ])
    t.throws(() => toBase(text));
});

for (const [unit, digits] of [
  ['millis', 3],
  ['micros', 6],
  ['nanos', 9],
]) {
  for (const [prefix, zone] of [
    ['', 'Z'],
    ['local-', ''],
  ]) {
    test(`${prefix}timestamp-${unit} converts as on the general path`, (t) => {
      const { fromBase, toBase } = conversionOf({
        type: 'long',
        logicalType: `${prefix}timestamp-${unit}`,
      });
      const random = seeded(digits);
      const perDay = 86_400n * 10n ** BigInt(digits);
      for (let i = 0; i < 3000; i++) {
        const units =
          i < 20 ? (i % 2 ? 1n : -1n) * (2n ** 53n - BigInt(i)) : randomInteger(random, 64);
        const time = ((units % perDay) + perDay) % perDay;
        const text = `${formatDate(Number((units - time) / perDay))}T${formatTime(Number(time), digits)}${zone}`;
        t.is(fromBase(Number.isSafeInteger(Number(units)) ? Number(units) : units), text);
        t.is(BigInt(toBase(text)), units);
        // A year with a sign and six digits always takes the general path.
        const changed = mutate(random, text);
        if (/^\d{4}-/.test(changed))
          t.is(
            outcomeOf(() => BigInt(toBase(changed))),
            outcomeOf(() => BigInt(toBase(`+00${changed}`))),
            changed,
          );
      }
    });
  }
}

test('times of day convert as on the general path, and invalid times are rejected', (t) => {
  const { fromBase, toBase } = conversionOf({ type: 'long', logicalType: 'time-micros' });
  const { below } = seeded(1);
  for (let i = 0; i < 1000; i++) {
    const units = below(86_400) * 1e6 + below(1e6);
    t.deepEqual([fromBase(units), toBase(formatTime(units, 6))], [formatTime(units, 6), units]);
  }
  t.deepEqual(['01:00', '00:00:01', '00:00:01.5'].map(toBase), [3.6e9, 1e6, 1.5e6]);
  for (const text of ['24:00:00', '00:00:01.', '00:00:0a', '']) t.throws(() => toBase(text));
});

test("decimals convert to and from two's complement as on the general path", (t) => {
  const random = seeded(2);
  for (let i = 0; i < 6000; i++) {
    const precision = 1 + random.below(45);
    const scale = random.below(Math.min(precision, 20) + 1);
    const size = random.pick([
      undefined,
      Math.ceil((precision * Math.log2(10) + 1) / 8) + random.below(3),
    ]);
    const { fromBase, toBase } = conversionOf({
      ...(size ? { type: 'fixed', name: 'F', size } : { type: 'bytes' }),
      logicalType: 'decimal',
      precision,
      scale,
    });
    const unscaled = randomInteger(random, 150) % 10n ** BigInt(precision);
    const digits = `${unscaled < 0n ? -unscaled : unscaled}`.padStart(scale + 1, '0');
    const text = `${unscaled < 0n ? '-' : ''}${scale ? `${digits.slice(0, -scale)}.${digits.slice(-scale)}` : digits}`;
    let length = size ?? 1;
    while (BigInt.asIntN(8 * length, unscaled) !== unscaled) length++;
    const hex = BigInt.asUintN(8 * length, unscaled)
      .toString(16)
      .padStart(2 * length, '0');
    t.is(Buffer.from(toBase(text)).toString('hex'), hex, text);
    t.is(fromBase(Buffer.from(hex, 'hex')), text);
    // An exponent always takes the general path.
    const changed = mutate(random, text);
    t.deepEqual(
      outcomeOf(() => toBase(changed)),
      outcomeOf(() => toBase(`${changed}e0`)),
      changed,
    );
  }
});
