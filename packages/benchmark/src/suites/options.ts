/** What the value options cost or save. */
import { createDecoder, createEncoder, encode } from '@avrokit/binary';
import { parseSchema, type Schema, standardLogicalTypes } from '@avrokit/schema';
import { over, type Pass, race, raceEach, ratio, type Table, whole } from '../measure.js';
import { assertSame, withAvsc } from '../rivals.js';
import { blob, eventUnion, payment } from '../shapes.js';

export async function run(): Promise<Table[]> {
  const off = parseSchema(payment.definition);
  const on = parseSchema(payment.definition, { logicalTypes: standardLogicalTypes });
  const messages = payment.values.map(createEncoder(off));
  const values = structuredClone(messages.map(createDecoder(on)));
  values.forEach((value, i) => assertSame(encode(on, value), messages[i]));
  const encoding = await race({
    off: over(payment.values, createEncoder(off)),
    on: over(values, createEncoder(on)),
  });
  const decoding = await race({
    off: over(messages, createDecoder(off)),
    on: over(messages, createDecoder(on)),
  });
  const rows = Object.entries({ encode: encoding, decode: decoding }).map(([name, times]) => [
    name,
    whole(times.off),
    whole(times.on),
    ratio(times.on / times.off),
  ]);

  const schema = parseSchema(blob.definition);
  const theirs = withAvsc(blob);
  const blobs = blob.values.map(theirs.encode);
  const views = await raceEach('Decode with copyBytes: false', [blob], () => ({
    avrokit: over(blobs, createDecoder(schema, { copyBytes: false })),
    'with copies': over(blobs, createDecoder(schema)),
    avsc: over(blobs, theirs.decode),
  }));

  const unionOf = (unions: 'wrapped' | 'tagged'): Schema =>
    parseSchema(eventUnion.definition, { unions });
  const events = eventUnion.values.map(createEncoder(unionOf('wrapped')));
  const roundTrip = (unions: 'wrapped' | 'tagged'): Pass => {
    const encode = createEncoder(unionOf(unions));
    const decode = createDecoder(unionOf(unions));
    return over(events, (bytes) => encode(decode(bytes)));
  };
  const tagged = await raceEach('Decode and encode with tagged unions', [eventUnion], () => ({
    avrokit: roundTrip('tagged'),
    wrapped: roundTrip('wrapped'),
  }));

  const headlines = {
    'Time with logical types on, over off': rows
      .map(([name, , , cost]) => `${cost} to ${name}`)
      .join(', '),
  };
  return [
    {
      title: 'A payment row with logical types',
      header: ['Work', 'Off, ns', 'On, ns', 'On over off'],
      rows,
      headlines,
    },
    views,
    tagged,
  ];
}
