import { SchemaParser } from '@avrokit/schema/internal/parse';
import { parseMessage } from '@avrokit/schema/internal/protocol';
import { compareVersions } from '@avrokit/schema/internal/versions';
import { array, enumOf, fixed, logical, map, record } from '@avrokit/testing';
import test from 'ava';

/** Builds a version in which each type and protocol is in the file `VERSION/NAME`. */
function createVersion(name, { types = [], unnamed = {}, protocols = {} }) {
  const parser = new SchemaParser({});
  const mapValues = (object, convert) =>
    new Map(Object.entries(object).map(([key, value]) => [key, convert(value, key)]));
  const locate = (item, key) => ({ item, file: `${name}/${key}` });
  const toMessage = (message, key) =>
    parseMessage(parser, key, { request: [], response: 'null', ...message }, '');
  for (const type of types) parser.parse(type);
  const version = {
    name,
    unnamed: mapValues(unnamed, (type, key) => locate(parser.parse(type), key)),
    protocols: mapValues(protocols, (messages, fullName) =>
      locate({ fullName, messages: mapValues(messages, toMessage) }, fullName),
    ),
    types: mapValues(Object.fromEntries(parser.named), locate),
  };
  parser.finish();
  return version;
}

const BACKWARD = ['backward'];
const FORWARD = ['forward'];
const FULL = ['backward', 'forward'];

const compare = (older, newer, directions = FULL, ignoresLogicalTypes = false) =>
  compareVersions(
    createVersion('v1', older),
    createVersion('v2', newer),
    directions,
    ignoresLogicalTypes,
  );

/** Prints each break as `FILE NAME#PATH KIND READER<WRITER`. */
const breaksOf = ({ breaks }) =>
  breaks.map(
    ({ file, name, path, kind, reader, writer }) =>
      `${file} ${name}#${path} ${kind} ${reader}<${writer}`,
  );
const removalsOf = ({ removed }) =>
  removed.map(({ file, kind, name }) => `${file} ${kind} ${name}`);
const verdictsOf = ({ protocols }) =>
  protocols.map((verdict) => [
    verdict.oldClientsCanCallNewServer,
    verdict.newClientsCanCallOldServer,
  ]);

const types = (...definitions) => ({ types: definitions });
const service = (messages, ...definitions) => ({ types: definitions, protocols: { P: messages } });
const error = (name, fields) => record(name, fields, { type: 'error' });
const request = (type) => [{ name: 'a', type }];

test('equal versions have no breaks and no removals', (t) => {
  const version = {
    types: [record('R', { e: enumOf('E', ['A']), f: fixed('F', 1), next: ['null', 'R'] })],
    unnamed: { list: array('R') },
    protocols: { P: { get: { request: request('R'), response: 'E' } } },
  };
  t.deepEqual(compare(version, version), {
    breaks: [],
    removed: [],
    protocols: [
      {
        file: 'v2/P',
        name: 'P',
        oldClientsCanCallNewServer: true,
        newClientsCanCallOldServer: true,
      },
    ],
  });
});

test('added types, schemas and protocols are not reported', (t) => {
  const newer = { types: [record('R')], unnamed: { list: array('R') }, protocols: { P: {} } };
  t.deepEqual(compare({}, newer), { breaks: [], removed: [], protocols: [] });
});

test('a break names its file, type, path, reader and writer', (t) => {
  const report = compare(types(record('n.R', { a: 'long' })), types(record('n.R', { a: 'int' })));
  t.deepEqual(report.breaks, [
    {
      file: 'v2/n.R',
      name: 'n.R',
      path: 'a',
      kind: 'type-mismatch',
      message: 'the writer has long and the reader int; give the reader a union of both',
      reader: 'v2',
      writer: 'v1',
    },
  ]);
});

test('only the given directions are checked', (t) => {
  const older = { types: [record('R', { a: 'long', b: 'int' })], unnamed: { u: array('int') } };
  const newer = { types: [record('R', { a: 'int', b: 'long' })], unnamed: { u: array('long') } };
  const backward = ['v2/R R#a type-mismatch v2<v1'];
  const forward = ['v2/R R#b type-mismatch v1<v2', 'v2/u u#[] type-mismatch v1<v2'];
  t.deepEqual(breaksOf(compare(older, newer, BACKWARD)), backward);
  t.deepEqual(breaksOf(compare(older, newer, FORWARD)), forward);
  t.deepEqual(breaksOf(compare(older, newer, FULL)), [...backward, ...forward]);
});

test('a break in a shared type is reported once, in the file of that type', (t) => {
  const version = (type) => ({
    types: [
      record('Inner', { n: type, next: ['null', 'Inner'] }),
      record('A', { plain: 'Inner', list: array('Inner') }),
      record('B', { optional: ['null', 'Inner'], byName: map('Inner') }),
    ],
    unnamed: { list: array('Inner') },
  });
  t.deepEqual(breaksOf(compare(version('int'), version('string'))), [
    'v2/Inner Inner#n type-mismatch v2<v1',
    'v2/Inner Inner#n type-mismatch v1<v2',
  ]);
});

test('a field that switches to another existing type is a break in its own record', (t) => {
  const version = (type) => types(record('A'), record('B'), record('R', { a: type }));
  t.deepEqual(breaksOf(compare(version('A'), version('B'))), [
    'v2/R R#a name-mismatch v2<v1',
    'v2/R R#a name-mismatch v1<v2',
  ]);
});

test('a change of logical type is a break, unless logical types are ignored', (t) => {
  const version = (unit) => types(record('R', { at: logical('long', `timestamp-${unit}`) }));
  const [older, newer] = ['millis', 'micros'].map(version);
  t.deepEqual(breaksOf(compare(older, newer, BACKWARD)), ['v2/R R#at type-mismatch v2<v1']);
  t.deepEqual(breaksOf(compare(older, newer, FULL, true)), []);
});

const withInt = (name, rest) => record(name, { n: 'int' }, rest);
const oldType = record('a.T', { n: 'long' });

for (const [what, older, newer, breaks, removed] of [
  [
    'a type with its old name as an alias is compared with the old type',
    [oldType],
    [withInt('a.Other'), withInt('a.New', { aliases: ['T'] })],
    ['v2/a.New a.New#n type-mismatch v2<v1'],
    [],
  ],
  [
    'a type in a new namespace is compared with the old type, whose name is listed as removed',
    [record('Outer', { t: oldType })],
    [record('Outer', { t: withInt('b.T') }), withInt('b.Other')],
    ['v2/b.T b.T#n type-mismatch v2<v1'],
    ['v1/a.T type a.T'],
  ],
  [
    'the same full name takes precedence over an alias',
    [oldType],
    [withInt('a.New', { aliases: ['T'] }), oldType],
    [],
    [],
  ],
  [
    'an alias takes precedence over a new namespace',
    [oldType],
    [withInt('b.T'), withInt('a.New', { aliases: ['T'] })],
    ['v2/a.New a.New#n type-mismatch v2<v1'],
    [],
  ],
  [
    'a type is not paired if two new namespaces have its name',
    [oldType],
    [withInt('b.T'), withInt('c.T')],
    ['v1/a.T a.T# missing-type v2<v1'],
    ['v1/a.T type a.T'],
  ],
  [
    'a type is not paired with a type that the old version has too',
    [oldType, withInt('b.T')],
    [withInt('b.T')],
    ['v1/a.T a.T# missing-type v2<v1'],
    ['v1/a.T type a.T'],
  ],
]) {
  test(what, (t) => {
    const report = compare(types(...older), types(...newer), BACKWARD);
    t.deepEqual(breaksOf(report), breaks);
    t.deepEqual(removalsOf(report), removed);
  });
}

test('a moved type is checked once in the forward direction too', (t) => {
  const older = types(record('Outer', { t: withInt('a.T') }));
  const newer = types(record('Outer', { t: record('b.T', { n: 'long' }) }));
  t.deepEqual(breaksOf(compare(older, newer, FORWARD)), ['v2/b.T b.T#n type-mismatch v1<v2']);
});

test('removed fields, symbols and messages are listed with the new file', (t) => {
  const older = service(
    { kept: {}, gone: {} },
    record('R', { kept: 'int', gone: 'int', renamed: 'int' }),
    enumOf('E', ['KEPT', 'GONE']),
  );
  const newer = service(
    { kept: {}, added: {} },
    record('R', { kept: 'int', newName: { is: 'int', aliases: ['renamed'] }, added: 'int' }),
    enumOf('E', ['ADDED', 'KEPT']),
  );
  t.deepEqual(compare(older, newer).removed, [
    { file: 'v2/R', kind: 'field', name: 'R.gone' },
    { file: 'v2/E', kind: 'symbol', name: 'E.GONE' },
    { file: 'v2/P', kind: 'message', name: 'P.gone' },
  ]);
});

test('a removed field, or a removed symbol with a default, is not a backward break', (t) => {
  const older = types(record('R', { gone: 'int' }), enumOf('E', ['A', 'B']));
  const newer = types(record('R'), enumOf('E', ['A'], { default: 'A' }));
  t.deepEqual(breaksOf(compare(older, newer, BACKWARD)), []);
});

test('a type that changes between record and enum is a break, with no removed members', (t) => {
  const older = types(record('A', { a: 'int' }), enumOf('B', ['X']));
  const newer = types(enumOf('A', ['X']), record('B', { a: 'int' }));
  const report = compare(older, newer, BACKWARD);
  t.deepEqual(breaksOf(report), ['v2/A A# type-mismatch v2<v1', 'v2/B B# type-mismatch v2<v1']);
  t.deepEqual(report.removed, []);
});

test('a removed top-level type, schema or protocol is a break only in the backward direction', (t) => {
  const older = {
    types: [record('List', { next: ['null', 'List'] })],
    unnamed: { ids: array('int') },
    protocols: { P: { ping: {} } },
  };
  const missing = (name, kind) => ({
    file: `v1/${name}`,
    name,
    path: '',
    kind: `missing-${kind}`,
    message: `the new version lacks this ${kind}`,
    reader: 'v2',
    writer: 'v1',
  });
  const removed = [
    { file: 'v1/List', kind: 'type', name: 'List' },
    { file: 'v1/ids', kind: 'type', name: 'ids' },
    { file: 'v1/P', kind: 'protocol', name: 'P' },
  ];
  t.deepEqual(compare(older, {}, BACKWARD), {
    breaks: [missing('List', 'type'), missing('ids', 'type'), missing('P', 'protocol')],
    removed,
    protocols: [],
  });
  t.deepEqual(compare(older, {}, FORWARD), { breaks: [], removed, protocols: [] });
});

for (const [where, older, expected] of [
  ['a record', types(record('R', { a: map(['null', record('n.T')]) })), 'R# missing-type'],
  ['an unnamed schema', { unnamed: { u: array(record('n.T')) } }, 'u# missing-type'],
  ['a request', service({ m: { request: request(array(record('n.T'))) } }), 'P# missing-protocol'],
  ['a response', service({ m: { response: record('n.T') } }), 'P# missing-protocol'],
  ['the errors of a message', service({ m: { errors: [error('n.T')] } }), 'P# missing-protocol'],
]) {
  test(`a removed type that was used in ${where} is not a separate break`, (t) => {
    const report = compare(older, {});
    t.deepEqual(
      report.breaks.map(({ name, path, kind }) => `${name}#${path} ${kind}`),
      [expected],
    );
    t.true(removalsOf(report).includes('v1/n.T type n.T'));
  });
}

test('a removed type is a break even if a message has the same name', (t) => {
  const report = compare(service({ T: {} }, record('T')), service({ T: {} }));
  t.deepEqual(breaksOf(report), ['v1/T T# missing-type v2<v1']);
});

// Each case breaks old clients of the new server. With the versions swapped, it must break new
// clients of the old server instead.
for (const [what, older, newer, backward, forward] of [
  [
    'a message that the server lacks',
    { m: {} },
    {},
    'm missing-message v2<v1',
    'm missing-message v1<v2',
  ],
  [
    'a parameter that the server cannot read',
    { m: { request: request('long') } },
    { m: { request: request('int') } },
    'm.request.a type-mismatch v2<v1',
    'm.request.a type-mismatch v1<v2',
  ],
  [
    'a response that the client cannot read',
    { m: { response: array('int') } },
    { m: { response: array('long') } },
    'm.response[] type-mismatch v1<v2',
    'm.response[] type-mismatch v2<v1',
  ],
  [
    'an error that the client does not know',
    { m: {} },
    { m: { errors: ['Oops'] } },
    'm.errors missing-branch v1<v2',
    'm.errors missing-branch v2<v1',
  ],
]) {
  test(`${what} breaks calls in one direction`, (t) => {
    const [first, second] = [older, newer].map((messages) => service(messages, error('Oops')));
    t.deepEqual(breaksOf(compare(first, second, BACKWARD)), [`v2/P P#${backward}`]);
    t.deepEqual(breaksOf(compare(first, second, FORWARD)), []);
    t.deepEqual(breaksOf(compare(second, first, FORWARD)), [`v2/P P#${forward}`]);
    t.deepEqual(breaksOf(compare(second, first, BACKWARD)), []);
    // The verdict covers both directions, whichever was asked for.
    t.deepEqual(verdictsOf(compare(first, second, FORWARD)), [[false, true]]);
    t.deepEqual(verdictsOf(compare(second, first, BACKWARD)), [[true, false]]);
  });
}

test('the break for a missing message says which server lacks it', (t) => {
  const { breaks } = compare(service({ gone: {} }), service({ added: {} }));
  t.deepEqual(
    breaks.map(({ path, message }) => `${path}: ${message}`),
    ['gone: the new server lacks this message', 'added: the old server lacks this message'],
  );
});

test('making a message one-way breaks calls in both directions', (t) => {
  const report = compare(service({ m: {} }), service({ m: { 'one-way': true } }));
  t.deepEqual(breaksOf(report), [
    'v2/P P#m one-way-mismatch v2<v1',
    'v2/P P#m one-way-mismatch v1<v2',
  ]);
  t.is(report.breaks[0].message, 'only one version of this message is one-way; use a new message');
  t.deepEqual(verdictsOf(report), [[false, false]]);
});

const nestedTypes = (type) => [
  record('Outer', {
    middle: record('Middle', { back: ['null', 'Outer'], inner: record('Inner', { n: type }) }),
  }),
  record('Unrelated', { n: type }),
];

test('a break deep in a parameter fails the protocol, and is reported once', (t) => {
  const messages = { put: { request: request('Outer') }, add: { request: request('Inner') } };
  const [older, newer] = ['long', 'int'].map((type) => service(messages, ...nestedTypes(type)));
  const report = compare(older, newer);
  t.deepEqual(breaksOf(report), [
    'v2/Inner Inner#n type-mismatch v2<v1',
    'v2/Unrelated Unrelated#n type-mismatch v2<v1',
  ]);
  t.deepEqual(verdictsOf(report), [[false, true]]);
});

test('a type deep in a response is checked in the opposite direction', (t) => {
  const messages = { get: { response: array('Outer') } };
  const [older, newer] = ['int', 'long'].map((type) => service(messages, ...nestedTypes(type)));
  const report = compare(older, newer, BACKWARD);
  t.deepEqual(breaksOf(report), ['v2/Inner Inner#n type-mismatch v1<v2']);
  t.deepEqual(verdictsOf(report), [[false, true]]);
});

test('a break in a type that no message uses does not fail the protocol', (t) => {
  const [older, newer] = ['long', 'int'].map((type) => service({ m: {} }, ...nestedTypes(type)));
  t.deepEqual(verdictsOf(compare(older, newer)), [[true, true]]);
});
