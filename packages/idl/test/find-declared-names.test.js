import { parseIdl } from '@avrokit/idl';
import { findDeclaredNames, startsLikeIdl } from '@avrokit/idl/internal';
import test from 'ava';

const namesIn = (text) => [...findDeclaredNames(text)].sort();

for (const [title, text, expected] of [
  ['an empty text', '', []],
  [
    'every kind of named type',
    'record A {} error B {} enum C { X } fixed D(1);',
    ['A', 'B', 'C', 'D'],
  ],
  ['a file with a namespace', 'namespace a.b; schema R; record R {}', ['a.b.R']],
  ['a protocol without a namespace', 'protocol P { record R {} }', ['R']],
  [
    'a protocol with a namespace',
    '@namespace("a") protocol P { record R {} enum E { X } }',
    ['a.E', 'a.R'],
  ],
  ['a protocol with a dotted name', '@namespace("a") protocol b.P { record R {} }', ['b.R']],
  [
    'types with dotted names',
    'namespace a; record b.c.R {} @namespace("d") record e.S {} record T {}',
    ['a.T', 'b.c.R', 'e.S'],
  ],
  [
    'types with their own namespaces',
    'namespace a; @namespace("b") record R {} record S {} @namespace("c") fixed F(1); fixed G(1);',
    ['a.G', 'a.S', 'b.R', 'c.F'],
  ],
  ['a type with an empty namespace', 'namespace a; @namespace("") record R {}', ['R']],
  [
    'a type with other annotations around its namespace',
    '@a("x") @namespace("n") @aliases(["O"]) @b({"namespace": "y", "c": [{}]}) record R {}',
    ['n.R'],
  ],
  [
    'a protocol with other annotations around its namespace',
    '@a({"b": 1}) @namespace("n") @version("1") protocol P { record R {} }',
    ['n.R'],
  ],
  ['a type whose annotation is not a namespace', '@name.space("n") record R {}', ['R']],
  [
    'declarations with comments between their tokens',
    '@ namespace /* a */ ( "n" ) /** Doc. */ // b\n record/* c */R// d\n{}',
    ['n.R'],
  ],
  ['a namespace with escapes', String.raw`@namespace("\u0061.\142") record R {}`, ['a.b.R']],
  [
    'names in backticks',
    'namespace `a`.`error`; record `record` {} enum `b`.`enum` { X } @`namespace`("c") fixed F(1);',
    ['a.error.record', 'b.enum', 'c.F'],
  ],
  ['names in other scripts', 'namespace é; record 名前 {}', ['é.名前']],
  [
    'comments that look like declarations',
    '// namespace a; record A {}\n/* @namespace("b") enum B { X } */ /** fixed C(1); */ record R {}',
    ['R'],
  ],
  [
    'strings that look like declarations or comments',
    String.raw`record R { string a = "\" record A {} /*"; string b = "//"; } record S {} /* */`,
    ['R', 'S'],
  ],
  [
    'a file with a BOM and CRLF',
    '\ufeffnamespace a;\r\n// b\r\nrecord R\r\n{\r\n}\r\nenum E { X }\r\n',
    ['a.E', 'a.R'],
  ],
  ['a file with a DOS end-of-file character', 'record R {}\x1a record S {}', ['R']],
  [
    'fields that are named like keywords',
    'namespace a; record R { int record, namespace; int protocol; int error = 1; } record S {}',
    ['a.R', 'a.S'],
  ],
  [
    'messages that are named like keywords',
    `@namespace("a") protocol P {
      void record(int enum); int namespace(string fixed = "x"); int protocol(); record R {}
    }`,
    ['a.R'],
  ],
  [
    'types that are named like keywords',
    `@namespace("a") protocol P {
      record namespace {} record protocol {}
      record R { namespace b; protocol c; }
      @namespace("d") protocol ask(); namespace tell();
      record S {}
    }`,
    ['a.R', 'a.S', 'a.namespace', 'a.protocol'],
  ],
  [
    'a file without annotations whose field has the type `namespace`',
    'record namespace { namespace b; } record S {}',
    ['S', 'namespace'],
  ],
  [
    'namespace annotations on a symbol, a field and a message',
    `protocol P {
      enum E { @namespace("a") X } record R { int @namespace("b") n; } record S {}
      @namespace("c") void m(); record T {}
    }`,
    ['E', 'R', 'S', 'T'],
  ],
]) {
  test(`finds the same names as the parser in ${title}`, (t) => {
    t.deepEqual(namesIn(text), expected);
    t.deepEqual([...parseIdl(text).namedTypes().keys()].sort(), expected);
  });
}

test('finds names without following imports or resolving types', (t) => {
  const text = 'namespace a; @namespace("b") import schema "s.avsc"; record R { Unknown u; }';
  t.deepEqual(namesIn(text), ['a.R']);
});

for (const [title, text, expected] of [
  ['missing semicolons', 'namespace a record R { int n } record S {}', ['R', 'S', 'a.R', 'a.S']],
  ['a missing brace', 'namespace a.b; enum E { X fixed F (1);', ['E', 'F', 'a.b.E', 'a.b.F']],
  ['a missing parenthesis', '@a("b" record R {} error `S` {}', ['R', 'S']],
  ['a file that ends in a declaration', 'record R {} record S {', ['R', 'S']],
  ['a file that ends in an annotation', 'record R {} @namespace(', ['R']],
  ['a declaration without a name', 'record "R" {} record {} record S {}', ['S']],
  ['a field whose type is a keyword', 'record R { error e; fixed f = 1; }', ['R']],
  [
    'an invalid first line',
    '# A comment\nnamespace a;\nrecord R {} record b.S {}',
    ['R', 'a.R', 'b.S'],
  ],
  ['invalid characters', "record R { string s = 'x'; } #record S {}", ['R', 'S']],
  ['an unclosed comment', 'record R {} /*record S {}', ['R', 'S']],
]) {
  test(`finds names despite ${title}`, (t) => {
    t.throws(() => parseIdl(text), { code: 'INVALID_IDL' });
    t.deepEqual(namesIn(text), expected);
  });
}

test('lists the types of a file with a syntax error under each namespace that it mentions', (t) => {
  for (const start of [
    '@namespace("a") protocl P',
    '@namespace("a") protocol',
    '@namespace("a"); protocol P',
    '@namespace("a) protocol P',
    'namespace("a") protocol P',
    '@namespace(a) protocol P',
  ]) {
    const names = findDeclaredNames(`${start} { record T { int x; } }`);
    t.deepEqual([...names], ['T', 'a.T'], start);
  }
  t.deepEqual([...findDeclaredNames('@namespace("a") record S {} record T {}')], ['a.S', 'T']);
});

test('finds a name after very many invalid lines', (t) => {
  for (const lines of [
    '#\n'.repeat(1000),
    '"\n'.repeat(1000),
    '/*\n'.repeat(500_000),
    '\\"\\\n'.repeat(500_000),
  ]) {
    t.deepEqual(namesIn(`${lines}\nrecord R {}`), ['R']);
  }
});

test('recognises each way in which IDL can start', (t) => {
  for (const text of [
    '@namespace("a")',
    'namespace a;',
    'schema int;',
    'protocol\nP {',
    'record\tR {',
    'error E {',
    'enum\r\nE {',
    'fixed F(1);',
    'import idl "a.avdl";',
    'import schema "a.avsc";',
    'import protocol\n"a.avpr";',
  ]) {
    t.true(startsLikeIdl(text), text);
  }
});

test('does not mistake other text for IDL', (t) => {
  for (const text of [
    '',
    '@@ -1 +1 @@',
    '{"doc": "a record R"}',
    'a\nrecord R {}',
    'records are here',
    'error,count',
    'Record R {}',
    'import fs from "fs";',
    'import schemas from "./a.js";',
  ]) {
    t.false(startsLikeIdl(text), text);
  }
});
