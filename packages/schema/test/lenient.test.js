import { canonicalForm, parseSchema, stringifySchema } from '@avrokit/schema';
import { enumOf, fixed, record } from '@avrokit/testing';
import test from 'ava';

const lenient = { lenient: true };
const withField = (members) => `{"type":"record","name":"R","fields":[{"name":"a",${members}}]}`;

test('numbers are printed as they were written', (t) => {
  for (const text of [
    withField('"type":"double","default":0.0'),
    withField('"type":"double","default":1.50E3,"weight":2.0'),
    withField('"type":{"type":"array","items":"float","min":0.10},"default":[1.0,2,-0]'),
    '{"type":"int","range":{"from":1e0,"to":12345678901234567890.5}}',
  ]) {
    const schema = parseSchema(text);
    t.is(stringifySchema(schema), text);
    if (schema.name) t.is(stringifySchema(parseSchema('R', { references: [schema] })), text);
  }
  t.is(parseSchema(withField('"type":"double","default":0.0')).fields[0].default, 0);
});

test('invalid attributes that lenient parsing ignores are still printed', (t) => {
  for (const text of [
    withField('"type":["null","int"],"default":""'),
    withField('"type":"string","default":1.0'),
    withField('"type":"int","order":"up"'),
    '{"type":"enum","name":"E","symbols":["A"],"default":"B"}',
  ]) {
    const schema = parseSchema(text, lenient);
    t.is(stringifySchema(schema), text);
    t.is((schema.fields?.[0] ?? schema).default, undefined);
    t.throws(() => parseSchema(text), { message: /; lenient: true would accept it$/ });
  }
  t.notRegex(t.throws(() => parseSchema('Nope')).message, /lenient/);
});

test('in lenient mode, a type may be used before its definition', (t) => {
  const early = record('n.R', {
    a: 'Later',
    b: record('Later', { back: ['null', 'R'], e: 'E' }),
    c: enumOf('E', ['X']),
  });
  const late = record('n.R', {
    a: record('Later', { back: ['null', 'R'], e: enumOf('E', ['X']) }),
    b: 'Later',
    c: 'E',
  });
  t.is(canonicalForm(parseSchema(early, lenient)), canonicalForm(parseSchema(late)));
});

test('a type that is already defined takes precedence over a later definition', (t) => {
  const definition = [fixed('F', 1), record('n.R', { first: 'F', second: fixed('F', 2) })];
  t.is(parseSchema(definition, lenient).branches[1].fields[0].type.size, 1);
});

test('an upper-case order and a quoted number are read as Java reads them', (t) => {
  const text = withField('"type":"double","default":"1.5"');
  t.is(parseSchema(text, lenient).fields[0].default, 1.5);
  t.is(stringifySchema(parseSchema(text, lenient)), text);
  t.is(
    parseSchema(withField('"type":"int","order":"DESCENDING"'), lenient).fields[0].order,
    'descending',
  );
});
