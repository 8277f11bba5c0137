/** Generated modules compile and run. `output.test.js` checks their exact text. */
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
} from '@avrokit/testing';
import test from 'ava';
import { build } from 'esbuild';

/** Generated code needs no DOM types, and loading them is a large part of a small compile. */
const NO_DOM = { lib: ['lib.es2022.d.ts'] };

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

test('generated types equal Infer and accept decoded values, under every value option', async (t) => {
  const folder = scratchFolder(t);
  const choices = ['auto', 'bigint', 'number'].flatMap((long) =>
    ['auto', 'wrapped', 'bare', 'tagged'].flatMap((unions) => [
      { long, unions },
      { long, unions, logicalTypes: standardLogicalTypes },
    ]),
  );
  // One copy of these types lets the compiler reuse its work between the checks.
  const files = { 'shared.ts': `${EQUAL} export type Definition = ${JSON.stringify(everything)};` };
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
      import { type Definition, same } from './shared.js';
      same<All, Infer<Definition, ${optionsType}>>(true);
      same<AllInput, InferInput<Definition, ${optionsType}>>(true);
      same<All, Infer<typeof AllSchema>>(true);
      export const value: All = ${literal};`;
  }
  t.deepEqual(compile(folder, files, NO_DOM), []);
  for (const [i, options] of choices.entries()) {
    const sample = (schema) => createRandomValues(schema, { seed: i })();
    t.deepEqual(
      sample((await load(folder, `types${i}.js`)).AllSchema),
      sample(parseSchema(everything, options)),
    );
  }
});

test('reserved words, clashing names and special characters compile and run', async (t) => {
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
    compile(
      folder,
      { 'odd.ts': code },
      { ...NO_DOM, noUnusedLocals: true, verbatimModuleSyntax: true },
    ),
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

test('handlers, clients and custom logical types are typed', async (t) => {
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
  t.deepEqual(compile(folder, files, NO_DOM), []);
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
      { ...NO_DOM, types: ['node'], noUnusedLocals: true },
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
