import { canonicalForm, checkCompatibility, parseSchema } from '@avrokit/schema';
import { selectFields } from '@avrokit/schema/internal/model';
import { array, enumOf, map, record } from '@avrokit/testing';
import test from 'ava';

/** Prints a type compactly: records as `{a b:{x}}`, and unions as `null|{x}`. */
function sketch(type) {
  if (type.type === 'union') return type.branches.map(sketch).join('|');
  if (type.type === 'array') return `array<${sketch(type.items)}>`;
  if (type.type === 'map') return `map<${sketch(type.values)}>`;
  if (type.type !== 'record') return type.type;
  const fields = type.fields.map((field) =>
    field.type.type === 'int' ? field.name : `${field.name}:${sketch(field.type)}`,
  );
  return `{${fields.join(' ')}}`;
}

const point = record('Point', { x: 'int', y: 'int', z: 'int' });
const shape = parseSchema(
  record('Shape', {
    id: 'int',
    idea: 'int',
    centre: point,
    corners: array('Point'),
    anchors: map('Point'),
    tip: ['null', 'Point', enumOf('Unknown', ['A'])],
    layers: map(array(['null', 'Point'])),
    box: record('Box', { low: 'Point', high: 'Point' }),
  }),
);

for (const [what, paths, expected] of [
  ['one field, and not another whose name starts with it', ['id'], '{id}'],
  ['one field, and not another whose name is its prefix', ['idea'], '{idea}'],
  ['no fields', [], '{}'],
  ['fields in the order of the paths', ['idea', 'id'], '{idea id}'],
  ['a repeated path once', ['id', 'idea', 'id'], '{id idea}'],
  ['a whole record', ['centre'], '{centre:{x y z}}'],
  ['nested fields in the order of the paths', ['centre.z', 'centre.x'], '{centre:{z x}}'],
  ['a record where it is first named', ['centre.y', 'id', 'centre.x'], '{centre:{y x} id}'],
  ['a whole record named after its field', ['centre.y', 'centre'], '{centre:{x y z}}'],
  ['a whole record named before its field', ['centre', 'centre.y'], '{centre:{x y z}}'],
  ['through an array', ['corners.y'], '{corners:array<{y}>}'],
  ['through a map', ['anchors.z'], '{anchors:map<{z}>}'],
  [
    'each path only below its own field',
    ['corners.x', 'anchors.y'],
    '{corners:array<{x}> anchors:map<{y}>}',
  ],
  ['through a union, keeping every branch', ['tip.x'], '{tip:null|{x}|enum}'],
  ['through a map of arrays of unions', ['layers.y'], '{layers:map<array<null|{y}>>}'],
  [
    'different fields in each use of a record',
    ['box.high.x', 'box.low.y', 'centre.z'],
    '{box:{high:{x} low:{y}} centre:{z}}',
  ],
]) {
  test(`selects ${what}`, (t) => {
    const selected = selectFields(shape, paths);
    t.is(sketch(selected), expected);
    t.deepEqual(checkCompatibility({ writer: shape, reader: selected }), []);
  });
}

test('selects from an array, a map or a union at the top level, and freezes the result', (t) => {
  for (const [definition, expected] of [
    [array(point), 'array<{y}>'],
    [map(point), 'map<{y}>'],
    [['string', point], 'string|{y}'],
  ]) {
    const selected = selectFields(parseSchema(definition), ['y']);
    t.is(sketch(selected), expected);
    t.true(Object.isFrozen(selected));
  }
});

test('a path is valid if any branch of a union has it', (t) => {
  const events = parseSchema([
    record('A', { a: 'int', data: record('P', { p: 'int' }) }),
    record('B', { b: 'int', data: record('Q', { q: 'int', r: 'int' }) }),
  ]);
  t.is(sketch(selectFields(events, ['b'])), '{}|{b}');
  t.is(sketch(selectFields(events, ['a', 'data.q'])), '{a data:{}}|{data:{q}}');
});

test('follows a recursive type only as deep as the paths go', (t) => {
  const list = parseSchema(record('List', { value: 'int', next: ['null', 'List'] }));
  t.is(
    sketch(selectFields(list, ['next.next.value', 'value'])),
    '{next:null|{next:null|{value}} value}',
  );
  t.is(selectFields(list, ['next']).fields[0].type.branches[1], list);
});

test('selects fields whose names contain dots', (t) => {
  const definition = record('R', { 'a.b': 'int', 'c.d': point, 'c.de': 'int' });
  const schema = parseSchema(definition, { lenient: true });
  t.is(sketch(selectFields(schema, ['c.d.y', 'a.b'])), '{c.d:{y} a.b}');
  t.is(sketch(selectFields(schema, ['c.de'])), '{c.de}');
  t.throws(() => selectFields(schema, ['c.d.w']), { message: 'the schema has no field "c.d.w"' });
});

test('a path that names a field with a dot is valid, whatever the fields before it', (t) => {
  const schema = parseSchema(record('R', { a: point, 'a.b': 'int' }), { lenient: true });
  t.is(selectFields(schema, ['a.b']).fields.at(-1), schema.fields[1]);
});

test('keeps names, attributes and value options, and leaves the original unchanged', (t) => {
  const definition = record(
    'n.R',
    {
      list: { is: { ...array(point), order: 1 }, doc: 'all', aliases: ['old'] },
      byName: { ...map('Point'), sorted: true },
      maybe: ['null', 'Point'],
    },
    { owner: 'me' },
  );
  const schema = parseSchema(definition, { unions: 'wrapped' });
  const before = canonicalForm(schema);
  const selected = selectFields(schema, ['list.x', 'byName.x', 'maybe.x']);
  t.like(selected, {
    fullName: 'n.R',
    attributes: { owner: 'me' },
    fields: [
      { doc: 'all', aliases: ['old'], type: { attributes: { order: 1 } } },
      { type: { attributes: { sorted: true }, values: { fullName: 'n.Point' } } },
      { type: { wrapped: true } },
    ],
  });
  t.true([selected, ...selected.fields].every(Object.isFrozen));
  t.is(canonicalForm(schema), before);
});

for (const [paths, message] of [
  [['qqq'], '"qqq"'],
  [[''], '""'],
  [['id', 'center'], '"center"; did you mean "centre"?'],
  [['center.corners.anchors'], '"center.corners.anchors"; did you mean "centre"?'],
  [['centre.'], '"centre."'],
  [['centre.x', 'centre.id'], '"centre.id"'],
  [['id.x'], '"id.x"'],
  [['corners.w'], '"corners.w"'],
  [['anchors.w'], '"anchors.w"'],
  [['tip.w'], '"tip.w"'],
  [['box.higher'], '"box.higher"; did you mean "high"?'],
  [['box.low.w'], '"box.low.w"'],
  [['box', 'box.q'], '"box.q"'],
]) {
  test(`rejects the paths ${JSON.stringify(paths)}`, (t) => {
    t.throws(() => selectFields(shape, paths), {
      code: 'INVALID_ARGUMENT',
      message: `the schema has no field ${message}`,
    });
  });
}

test('rejects any path if the schema contains no record', (t) => {
  t.throws(() => selectFields(parseSchema(map('int')), ['x']), {
    message: 'the schema has no field "x"',
  });
});
