import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { inspect } from 'node:util';
import { encode } from '@avrokit/binary';
import { generateModules, generateTypes } from '@avrokit/codegen';
import { parseIdl } from '@avrokit/idl';
import { parseSchema, standardLogicalTypes, stringifySchema } from '@avrokit/schema';
import { createRandomValues } from '@avrokit/schema/random';
import {
  array,
  compile,
  enumOf,
  EQUAL,
  fixed,
  hex,
  map,
  randomSchema,
  record,
  scratchFolder,
  warningsOf,
} from '@avrokit/testing';
import test from 'ava';
import { build } from 'esbuild';

const load = (folder, name) => import(pathToFileURL(join(folder, name)));
const sources = (...definitions) =>
  definitions.map((definition, i) => ({ path: `file-${i}.avsc`, definition }));

const everything = record('n.All', {
  id: 'long',
  maybe: ['null', 'long'],
  clash: ['null', 'int', 'double', enumOf('E', ['A', 'B']), array(['int', 'string'])],
  counts: { is: map('float'), default: {} },
  at: ['string', { type: 'long', logicalType: 'timestamp-millis' }],
  fine: { type: 'long', logicalType: 'timestamp-nanos' },
  price: fixed('Price', 4, { logicalType: 'decimal', precision: 9 }),
  span: fixed('Span', 12, { logicalType: 'duration' }),
  random: record('Random', { r: randomSchema(11) }),
  next: ['null', 'All'],
});

test('types equal what Infer gives, and hold what is decoded, under every value option', async (t) => {
  const folder = scratchFolder(t);
  const choices = ['auto', 'bigint', 'number'].flatMap((long) =>
    ['auto', 'wrapped', 'bare', 'tagged'].flatMap((unions) => [
      { long, unions },
      { long, unions, logicalTypes: standardLogicalTypes },
    ]),
  );
  const files = {};
  for (const [i, options] of choices.entries()) {
    const optionsType = `{ long: '${options.long}'; unions: '${options.unions}'; ${options.logicalTypes ? 'logicalTypes: typeof standardLogicalTypes' : ''} }`;
    const value = createRandomValues(parseSchema(everything, options), { seed: i })();
    const literal = inspect(value, { depth: null, maxArrayLength: null })
      .replace(/Uint8Array\(\d+\) \[[^\]]*\]/g, 'new Uint8Array()')
      .replace(/(?<!')\d{4}-[\d:.T-]+Z/g, 'new Date()');
    files[`types${i}.ts`] = generateTypes(sources(everything), options);
    files[`check${i}.ts`] = `
      import type { Infer, InferInput, standardLogicalTypes } from '@avrokit/schema';
      import type { All, AllInput, AllSchema } from './types${i}.js';
      ${EQUAL}
      type Definition = ${JSON.stringify(everything)};
      same<All, Infer<Definition, ${optionsType}>>(true);
      same<AllInput, InferInput<Definition, ${optionsType}>>(true);
      same<All, Infer<typeof AllSchema>>(true);
      export const value: All = ${literal};`;
  }
  t.deepEqual(compile(folder, files), []);
  for (const [i, options] of choices.entries()) {
    const sample = (schema) => createRandomValues(schema, { seed: i })();
    t.deepEqual(
      sample((await load(folder, `types${i}.js`)).AllSchema),
      sample(parseSchema(everything, options)),
    );
  }
});

test('awkward names and texts compile and run', async (t) => {
  const doc = 'ends */ here\n`${process.exit(1)}` \\ \u2028 @ts-nocheck';
  const definitions = [
    record(
      'class',
      { default: 'a.Same', other: 'b.Same', 'a-b"': { is: 'string', default: doc, doc } },
      { doc },
    ),
    record('a.Same', {
      date: record('Date'),
      input: record('DateInput'),
      avro: enumOf('avro', ['"', '*/']),
    }),
    record('b.Same', { back: ['null', '.class'], odd: fixed('1 2', 1) }),
    array('a.Same'),
    '{"type":"record","name":"Big","fields":[{"name":"__proto__","type":"long","default":9223372036854775807}]}',
  ];
  const folder = scratchFolder(t);
  const code = generateTypes(sources(...definitions), { lenient: true });
  t.deepEqual(
    compile(folder, { 'odd.ts': code }, { noUnusedLocals: true, verbatimModuleSyntax: true }),
    [],
  );
  const module = await load(folder, 'odd.js');
  t.is(module.class_Schema.doc, doc);
  t.deepEqual(
    [module.a_SameSchema.fullName, module.b_SameSchema.fullName, module.File3Schema.type],
    ['a.Same', 'b.Same', 'array'],
  );
  t.is(hex(encode(module.BigSchema, {})), 'feffffffffffffffff01');
});

test('the order of the files makes no difference', (t) => {
  const files = sources(
    record('A', { b: 'B' }),
    record('B', { a: ['null', 'A'] }, { doc: 'Holds an A.' }),
  );
  t.is(generateTypes(files), generateTypes(files.toReversed()));
  t.true(
    generateTypes(files).includes('/** Holds an A. */\nexport interface B {\n  a: null | A;\n}'),
  );
});

test('errors name the file at fault', (t) => {
  t.throws(() => generateTypes(sources(record('A', { b: 'B' }), record('B', { c: 'C' }))), {
    message: /^file-1\.avsc: fields\[0\]\.type: unknown type "C"/,
  });
  t.throws(() => generateTypes(sources(record('A'), record('A', { n: 'int' }))), {
    message: /^file-1\.avsc: "A" is defined twice/,
  });
  t.throws(() => generateTypes(sources('{')), { message: /^file-0\.avsc: invalid JSON/ });
});

test('protocols give typed handlers and clients, and custom logical types their own types', async (t) => {
  const folder = scratchFolder(t);
  const { json } = parseIdl(
    'protocol Größe { record Box { @logicalType("flag") int on; } /** Opens. */ Box open(long n = 1); }',
  );
  const flag = { name: 'flag', baseTypes: ['int'], kind: 'boolean', bind: () => ({}) };
  const other = {
    protocol: 'Other',
    messages: { get: { request: [], response: record('Inline', { shared: 'Shared' }) } },
  };
  const files = {
    'flag.ts': `export const list = [{ name: 'flag', baseTypes: ['int'], kind: 'boolean', bind: () => ({ fromBase: (n: number) => n > 0, toBase: (on: boolean) => +on }) }] as const;`,
    'types.ts': generateTypes(
      [
        { path: 'a.avdl', definition: json, idlKind: 'protocol' },
        ...sources(other, record('Shared')),
      ],
      { logicalTypes: [flag], logicalTypesImport: { from: './flag.js', name: 'list' } },
    ),
    'use.ts': `
      import { createClient, createServer, memoryTransport } from '@avrokit/ipc-core';
      import { GrößeProtocol, type GrößeClient, type GrößeHandlers } from './types.js';
      const handlers: GrößeHandlers = { open: ({ n }) => ({ on: n > 0 }) };
      const client: GrößeClient = createClient(GrößeProtocol, memoryTransport(createServer(GrößeProtocol, handlers)));
      export const on: boolean = (await client.call('open', {})).on;
      // @ts-expect-error a parameter is wrong
      export const wrong = () => client.call('open', { n: 'one' });`,
  };
  t.deepEqual(compile(folder, files), []);
  t.is((await load(folder, 'use.js')).on, true);
  t.deepEqual(
    JSON.parse(stringifySchema((await load(folder, 'types.js')).InlineSchema)),
    record('Inline', { shared: record('Shared') }),
  );
});

test('namespaces that use each other get a module each, and a bundle drops what is unused', async (t) => {
  const folder = scratchFolder(t);
  const protocol = {
    protocol: 'b.Shop',
    types: [{ ...record('Gone', { owner: 'a.Owner' }), type: 'error' }],
    messages: { get: { request: [], response: 'null', errors: ['Gone'] } },
  };
  const modules = generateModules(
    sources(
      record('a.Owner', {
        pet: ['null', 'b.Pet'],
        status: enumOf('Status', ['ON']),
        photo: fixed('Photo', 1),
      }),
      record('b.Pet', {
        owner: ['null', 'a.Owner'],
        status: enumOf('Status', ['FED']),
        tag: '.Tag',
      }),
      record('a.Unused', { needle: 'int' }),
      record('a.StatusSymbols'),
      fixed('Tag', 0),
      protocol,
    ),
    { bytes: 'buffer' },
  );
  t.deepEqual([...modules.keys()], ['no-namespace.ts', 'a.ts', 'b.ts']);
  const use = `
    import { decode, encode } from '@avrokit/binary';
    import { declaredError, isDeclaredError } from '@avrokit/ipc-core';
    import { OwnerSchema, type Status } from './a.js';
    import { ShopProtocol, StatusSymbols } from './b.js';
    const status: Status = 'ON';
    const fed: readonly ['FED'] = StatusSymbols;
    const owner = decode(OwnerSchema, encode(OwnerSchema, { status, photo: Uint8Array.of(104) }));
    const error: unknown = declaredError(ShopProtocol, 'b.Gone', { owner });
    // @ts-expect-error the name is misspelt
    export const wrong = () => isDeclaredError(ShopProtocol, error, 'b.Gnoe');
    export const result = [fed, isDeclaredError(ShopProtocol, error, 'b.Gone') && error.value.owner.photo.toString('base64')];`;
  t.deepEqual(
    compile(
      folder,
      { ...Object.fromEntries(modules), 'use.ts': use },
      { types: ['node'], noUnusedLocals: true },
    ),
    [],
  );
  t.deepEqual((await load(folder, 'use.js')).result, [['FED'], 'aA==']);
  const { outputFiles } = await build({
    entryPoints: [join(folder, 'use.js')],
    bundle: true,
    write: false,
  });
  t.false(outputFiles[0].text.includes('needle'));
});

test('types come first, with a word on each format', (t) => {
  const price = { type: 'bytes', logicalType: 'decimal', precision: 9, scale: 2 };
  const code = generateTypes(sources(record('A', { price: ['null', price] })), {
    logicalTypes: standardLogicalTypes,
    importFrom: 'avrokit',
  });
  t.regex(
    code,
    /"avrokit\/schema\/generated";\n\nexport interface A \{\n {2}\/\*\* A decimal of up to 9 digits, 2 of them after the point, such as "0\.01"\. \*\//,
  );
});

test.serial('bare branches that one value could belong to are a warning', async (t) => {
  const definition = record('Event', {
    same: [record('Opened', { id: 'int' }), record('Closed', { id: 'long' })],
    numbers: array(['int', 'double']),
    apart: [record('Named', { id: 'string' }), 'Opened', enumOf('A', ['X']), enumOf('B', ['Y'])],
  });
  const warnings = await warningsOf(() => generateTypes(sources(definition), { unions: 'bare' }));
  t.deepEqual(
    warnings.map((warning) => warning.split(':')[0]),
    ['Event.same', 'Event.numbers'],
  );
});
