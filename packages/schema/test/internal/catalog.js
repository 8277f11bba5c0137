import { parseSchema } from '@avrokit/schema';
import { Catalog, checkSchemaFile, declarationsIn } from '@avrokit/schema/internal/catalog';
import { array, enumOf, fixed, map, record } from '@avrokit/testing';
import test from 'ava';

const file = (path, definition) => ({ path, definition });
const idlFile = (path, definition, ...ownNames) => ({
  path,
  definition,
  ownIdlNames: () => new Set(ownNames),
});

/** Creates a catalog from groups of files. Each group maps paths to definitions. */
function catalogOf(...groups) {
  const catalog = new Catalog();
  for (const group of groups) {
    const files = Object.entries(group).map(([path, definition]) => file(path, definition));
    catalog.add(files, {});
  }
  return catalog;
}

const namesOf = (types) => types.map(({ fullName }) => fullName);
const pathsOf = (catalog, name) => catalog.entriesFor(name).map((entry) => entry.file.path);
const usedBy = (catalog, types, namespace = '', options = {}) =>
  catalog.typesUsedBy({ types, namespace }, options);
const check = (definition, catalog, options = {}) =>
  checkSchemaFile('own', JSON.stringify(definition), catalog, options);

test('finds the named types in a schema, from JSON text with comments or from a value', (t) => {
  const definition = [record('n.R', { e: array(enumOf('E', ['A'])) }), map(fixed('F', 1))];
  for (const given of [definition, `// A comment\n${JSON.stringify(definition)}`])
    t.deepEqual(namesOf(declarationsIn(file('a', given), {})), ['n.R', 'F', 'n.E']);
});

test('finds the named types in a protocol, including those inside its messages', (t) => {
  const protocol = {
    protocol: 'P',
    namespace: 'n',
    types: [record('Listed')],
    messages: {
      m: {
        request: [{ name: 'a', type: fixed('Parameter', 1) }],
        response: enumOf('other.Response', ['A']),
        errors: [record('Failure', {}, { type: 'error' })],
      },
    },
  };
  t.deepEqual(namesOf(declarationsIn(file('a', protocol), {})), [
    'n.Listed',
    'n.Parameter',
    'other.Response',
    'n.Failure',
  ]);
});

test('applies the limits to the files that are added', (t) => {
  const add = (maxSchemaBytes) =>
    new Catalog().add([file('a', '["int"]')], { limits: { maxSchemaBytes } });
  t.notThrows(() => add(7));
  t.throws(() => add(6), { code: 'LIMIT_EXCEEDED' });
});

test('keeps every definition within a group, and skips names from earlier groups', (t) => {
  const catalog = catalogOf(
    { a: fixed('F', 1), b: record('R', { f: fixed('F', 1) }) },
    { c: fixed('F', 2), d: [fixed('F', 2), fixed('G', 1)] },
  );
  t.deepEqual(pathsOf(catalog, 'F'), ['a', 'b']);
  t.deepEqual(pathsOf(catalog, 'G'), ['d']);
  t.deepEqual(catalog.entriesFor('Unknown'), []);
});

const shared = fixed('F', 1);
const protocolWithShared = { protocol: 'P', types: [shared] };
const FILES = {
  whole: file('whole', shared),
  inline: file('inline', record('R', { f: shared })),
  protocol: file('protocol', protocolWithShared),
  declaringIdl: idlFile('declaringIdl', protocolWithShared, 'F'),
  importingIdl: idlFile('importingIdl', protocolWithShared, 'Other'),
  importingIdlSchema: idlFile('importingIdlSchema', shared),
};

for (const [paths, home] of [
  [['importingIdl', 'declaringIdl', 'protocol', 'inline', 'whole'], 'whole'],
  [['importingIdl', 'declaringIdl', 'inline'], 'declaringIdl'],
  [['importingIdl', 'inline', 'declaringIdl'], 'inline'],
  [['importingIdlSchema', 'declaringIdl'], 'declaringIdl'],
  [['importingIdl', 'importingIdlSchema'], 'importingIdl'],
]) {
  test(`a type in the files ${paths.join(', ')} belongs to ${home}`, (t) => {
    const catalog = new Catalog();
    catalog.add(
      paths.map((path) => FILES[path]),
      {},
    );
    t.is(catalog.pathOf(parseSchema(shared)), home);
  });
}

test('parses only the types that are used, directly or indirectly, and each once', (t) => {
  const catalog = catalogOf({
    a: record('n.A', { b: 'B', again: 'B' }),
    b: record('n.B', { back: ['null', 'A'], n: 'long' }),
    c: fixed('C', 1),
    broken: record('n.Unused', { x: 'Nowhere' }),
  });
  const used = usedBy(catalog, [array('A'), record('Own', { b: 'B', c: 'C' })], 'n', {
    long: 'bigint',
  });
  t.deepEqual(namesOf(used), ['n.B', 'n.A', 'C']);
  t.is(used[0].fields[1].type.mode, 'bigint');
  t.true(used.every(Object.isFrozen));
});

test('a nested type of the catalog keeps its enclosing namespace', (t) => {
  const catalog = catalogOf({ a: record('n.Outer', { x: 'Nowhere', e: enumOf('E', ['A']) }) });
  t.deepEqual(namesOf(usedBy(catalog, ['n.E'])), ['n.E']);
});

test("the definitions' own types take precedence, even if they are defined later", (t) => {
  const catalog = catalogOf({ a: fixed('n.F', 1), b: fixed('n.G', 1) });
  const types = [record('R', { f: 'F', g: 'G' }), fixed('F', 2)];
  t.deepEqual(namesOf(usedBy(catalog, types, 'n')), ['n.G']);
});

test('the types of the catalog are parsed leniently', (t) => {
  const catalog = catalogOf({ a: record('R', { 'a-b': 'int' }) });
  t.is(usedBy(catalog, ['R'], '', { lenient: false })[0].fields[0].name, 'a-b');
});

test('an error in the given definitions is left for the caller to report', (t) => {
  const types = [record('R', { f: 'F', x: 'Nowhere' })];
  t.deepEqual(namesOf(usedBy(catalogOf({ a: shared }), types)), ['F']);
  t.deepEqual(usedBy(catalogOf(), [fixed('F', 1), fixed('F', 2)]), []);
});

test('an error in a type of the catalog is thrown, with the path of its file', (t) => {
  const catalog = catalogOf({ 'a.avsc': record('A', { f: 'F', x: 'Nowhere' }), b: shared });
  t.like(
    t.throws(() => usedBy(catalog, ['A'])),
    { code: 'INVALID_SCHEMA', path: 'a.avsc.fields[1].type' },
  );
});

test('two files may define a type identically, but not differently', (t) => {
  t.deepEqual(namesOf(usedBy(catalogOf({ a: shared, b: shared }), ['F'])), ['F']);
  t.throws(() => usedBy(catalogOf({ a: shared, b: fixed('F', 2) }), ['F']), {
    message: 'b: "F" is defined twice, differently',
  });
});

test('a schema file may use the types of other files, but no unknown type', (t) => {
  const catalog = catalogOf({ a: record('n.A'), b: shared });
  t.notThrows(() => check(record('n.R', { a: 'A', again: 'n.A', f: 'F' }), catalog));
  t.throws(() => check(record('R', { a: 'A' }), catalog), {
    code: 'INVALID_SCHEMA',
    message: /^fields\[0\]\.type: unknown type "A"/,
  });
});

test('the check of a file ignores errors in a record of another file', (t) => {
  const catalog = catalogOf({ a: record('A', { x: 'Nowhere' }) });
  t.notThrows(() => check(record('R', { a: 'A' }), catalog));
  t.throws(() => check(record('R', { a: { is: 'A', default: {} } }), catalog), {
    message: /^a\.fields\[0\]\.type: unknown type "Nowhere"/,
  });
});

test('records of other files keep their full names in a union', (t) => {
  const catalog = catalogOf({ a: record('a.T'), b: record('b.T') });
  t.notThrows(() => check(['a.T', 'b.T'], catalog));
  t.throws(() => check(['a.T', 'a.T'], catalog), { message: '[1]: the union has "a.T" twice' });
});

const typesForDefaults = catalogOf({
  e: enumOf('E', ['A']),
  f: shared,
  point: record('n.Point', { 'x-axis': 'int', inner: record('Inner', { e: 'E' }) }),
  failure: record('Failure', { code: 'int' }, { type: 'error' }),
  list: record('List', { next: ['null', record('Link', { list: 'List' })] }),
});

for (const [type, valid, invalid, problem] of [
  ['E', 'A', 'B', 'enum E, got string "B"'],
  ['F', 'a', 'ab', 'fixed F, got string "ab"'],
  [
    'n.Point',
    { 'x-axis': 1, inner: { e: 'A' } },
    { 'x-axis': 1, inner: { e: 'B' } },
    'record n.Point, got object',
  ],
  ['n.Inner', { e: 'A' }, {}, 'record n.Inner, got object'],
  ['Failure', { code: 1 }, { code: '1' }, 'record Failure, got object'],
  ['Link', { list: { next: null } }, { list: { next: 1 } }, 'record Link, got object'],
]) {
  test(`a default is validated against the type ${type} of another file`, (t) => {
    const withDefault = (value) => record('R', { a: { is: type, default: value } });
    t.notThrows(() => check(withDefault(valid), typesForDefaults));
    t.throws(() => check(withDefault(invalid), typesForDefaults), {
      message: `fields[0].default: invalid default for "a": expected ${problem}; lenient: true would accept it`,
    });
  });
}

test("a file's own type takes precedence over a type of another file", (t) => {
  const definition = record('R', { a: fixed('F', 2), b: { is: 'F', default: 'ab' } });
  t.notThrows(() => check(definition, catalogOf({ other: shared })));
});

test('a file may use its own type before the definition only in lenient mode', (t) => {
  const definition = record('R', { a: 'F', b: shared });
  const catalog = catalogOf({ own: definition });
  t.throws(() => check(definition, catalog), {
    message: /^fields\[0\]\.type: unknown type "F".*; lenient: true would accept it$/,
  });
  t.notThrows(() => check(definition, catalog, { lenient: true }));
});

test('a record of another file may refer back to the file that is checked', (t) => {
  const definition = record('R', { f: shared, a: { is: 'A', default: { f: 'x' } } });
  t.notThrows(() => check(definition, catalogOf({ own: definition, a: record('A', { f: 'F' }) })));
});

test('the options apply to the checked file and to the types of other files', (t) => {
  const catalog = catalogOf({ a: record('A', { a: array(array('int')) }) });
  const definition = record('R', { a: { is: 'A', default: { a: [] } } });
  t.notThrows(() => check(definition, catalog, { limits: { maxDepth: 3 } }));
  t.throws(() => check(definition, catalog, { limits: { maxDepth: 2 } }), {
    code: 'LIMIT_EXCEEDED',
  });
  t.throws(() => checkSchemaFile('own', '/**/ "int"', catalog, {}), { code: 'INVALID_JSON' });
  t.notThrows(() => checkSchemaFile('own', '/**/ "int"', catalog, { lenient: true }));
});
