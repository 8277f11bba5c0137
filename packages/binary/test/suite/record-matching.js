import { parseSchema, validate } from '@avrokit/schema';
import { array, record } from '@avrokit/testing';
import test from 'ava';
import { write } from './macros.js';

const optional = ['null', 'string'];
const address = record('geo.Address', { city: optional });
const events = [record('Updated', { id: 'int', name: optional }), record('Deleted', { id: 'int' })];
const bare = { unions: 'bare' };

test('a union prefers the branch for which no field is missing', (t) => {
  t.is(write(events, { id: 7 }, bare), '020e');
  t.is(write(events, { id: 7, name: null }, bare), '000e00');
  const nested = events.map((event) => record(`Of${event.name}`, { events: array(event) }));
  t.is(write(nested, { events: [{ id: 7 }] }, bare), '02020e00');
});

test("a class's getters count when a branch is chosen", (t) => {
  class Deleted {
    id = 7;
    get label() {
      return 'in no branch';
    }
  }
  class Updated extends Deleted {
    get name() {
      return 'a';
    }
  }
  t.is(write(events.toReversed(), new Updated(), bare), '020e020261');
  t.is(write(events, new Deleted(), bare), '020e');
});

for (const [definition, value] of [
  [['null', address], { Address: { city: 'Oslo' } }],
  [['null', address], { 'geo.Address': { city: 'Oslo' } }],
  [['null', address], { type: 'geo.Address', value: { city: 'Oslo' } }],
  [['null', 'string', address], { string: 'Oslo' }],
  [address, { Address: { city: 'Oslo' } }],
  [address, { city: undefined, kind: 'home', Address: { city: 'Oslo' } }],
]) {
  test(`rejects the labelled value ${JSON.stringify(value)} for ${JSON.stringify(definition)}`, (t) => {
    t.throws(() => write(record('R', { home: definition }), { home: value }), {
      message: /^home: expected the value itself, with no label/,
    });
  });
}

test('a field may have the name of its record', (t) => {
  t.is(
    write(['null', record('City', { zip: optional, City: optional })], { City: 'a' }),
    '0200020261',
  );
});

test("unknownFields: 'error' rejects a property that is not a field of the record", (t) => {
  const definition = array(record('User', { email: optional }));
  const options = { unknownFields: 'error' };
  t.is(write(definition, [{ emial: 'a' }]), '020000');
  t.is(write(definition, [{ emial: undefined }], options), '020000');
  const message = 'record User has no such field; did you mean "email"?';
  t.throws(() => write(definition, [{ emial: 'a' }], options), {
    message: `[0].emial: ${message}`,
  });
  t.deepEqual(validate(parseSchema(definition, options), [{ emial: 'a' }]), [
    { path: '[0].emial', message },
  ]);
});
