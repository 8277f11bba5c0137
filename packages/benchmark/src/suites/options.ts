/** Measures how much time the value options cost or save. */
import { createDecoder, createEncoder, encode } from '@avrokit/binary';
import { parseSchema, type Schema, standardLogicalTypes } from '@avrokit/schema';
import {
  formatInteger,
  type Pass,
  passOver,
  race,
  raceEach,
  ratio,
  type Table,
} from '../measure.js';
import { assertSame, withAvsc } from '../rivals.js';
import { blob, eventUnion, payment } from '../shapes.js';

export async function run(): Promise<Table[]> {
  const off = parseSchema(payment.definition);
  const on = parseSchema(payment.definition, { logicalTypes: standardLogicalTypes });
  const messages = payment.values.map(createEncoder(off));
  const values = structuredClone(messages.map(createDecoder(on)));
  values.forEach((value, i) => assertSame(encode(on, value), messages[i]));
  const encoding = await race({
    off: passOver(payment.values, createEncoder(off)),
    on: passOver(values, createEncoder(on)),
  });
  const decoding = await race({
    off: passOver(messages, createDecoder(off)),
    on: passOver(messages, createDecoder(on)),
  });
  const rows = Object.entries({ encode: encoding, decode: decoding }).map(([name, times]) => [
    name,
    formatInteger(times.off),
    formatInteger(times.on),
    ratio(times.on / times.off),
  ]);

  const schema = parseSchema(blob.definition);
  const theirs = withAvsc(blob);
  const blobs = blob.values.map(theirs.encode);
  const views = await raceEach('Decode with copyBytes: false', [blob], () => ({
    avrokit: passOver(blobs, createDecoder(schema, { copyBytes: false })),
    'with copies': passOver(blobs, createDecoder(schema)),
    avsc: passOver(blobs, theirs.decode),
  }));

  const unionOf = (unions: 'wrapped' | 'tagged'): Schema =>
    parseSchema(eventUnion.definition, { unions });
  const events = eventUnion.values.map(createEncoder(unionOf('wrapped')));
  const roundTrip = (unions: 'wrapped' | 'tagged'): Pass => {
    const encode = createEncoder(unionOf(unions));
    const decode = createDecoder(unionOf(unions));
    return passOver(events, (bytes) => encode(decode(bytes)));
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
