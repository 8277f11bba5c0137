import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { decodeSingleObject, encodeSingleObject } from '@avrokit/binary';
import { readIdlFile } from '@avrokit/idl/node';
import { parseProtocol, stringifyProtocol } from '@avrokit/ipc-core';
import { canonicalForm, checkCompatibility, fingerprint64, parseSchema } from '@avrokit/schema';
import { hex, mutateSchema, randomSchema } from '@avrokit/testing';
import test from 'ava';
import { data, filesIn, java } from '../peers/index.js';

const text = (path) => readFileSync(path, 'utf8');

test("the 34 canonical forms and 26 fingerprints in Apache's schema-tests.txt match", (t) => {
  const pattern = /^<<INPUT(?: (.*)|\n([^]*?)\nINPUT)\n<<canonical (.*)(?:\n<<fingerprint (.*))?/gm;
  const cases = [...text(data('apache-avro/share/test/data/schema-tests.txt')).matchAll(pattern)];
  t.deepEqual([cases.length, cases.filter((match) => match[4]).length], [34, 26]);
  for (const [, line, lines, canonical, fingerprint] of cases) {
    const schema = parseSchema(line ?? lines);
    t.is(canonicalForm(schema), canonical.trim());
    if (fingerprint) t.is(Buffer.from(fingerprint64(schema)).readBigInt64LE(), BigInt(fingerprint));
  }
});

test("Apache's single-object message decodes, and encodes to the same bytes", (t) => {
  const schema = parseSchema(text(data('apache-avro/share/test/data/messageV1/test_schema.avsc')));
  const message = readFileSync(data('apache-avro/share/test/data/messageV1/test_message.bin'));
  const value = decodeSingleObject(schema, message);
  t.like(value, { id: 42, tags: ['dog_lover', 'cat_hater'] });
  t.is(hex(encodeSingleObject(schema, value)), hex(message));
});

test("Apache's schemas, protocols and IDL files parse", (t) => {
  const folder = 'apache-avro/share/test/schemas';
  for (const path of filesIn(folder, '.avdl')) t.notThrows(() => readIdlFile(path), path);
  for (const path of filesIn(folder, '.avsc'))
    t.notThrows(() => parseSchema(text(path), { lenient: true }), path);
  for (const path of filesIn(folder, '.avpr')) {
    const printed = stringifyProtocol(parseProtocol(text(path)));
    t.is(stringifyProtocol(parseProtocol(printed)), printed);
  }
});

const IDL = 'apache-avro/lang/java/idl/src/test/idl';
const outputs = filesIn(`${IDL}/output`, '');

test("Apache's IDL tests have 18 expected outputs", (t) => t.is(outputs.length, 18));

for (const output of outputs) {
  const input = basename(output).replace('.avpr', '.avdl').replace('.avsc', '_schema.avdl');
  test(`${input} compiles to the same JSON as in Apache's tests`, (t) => {
    t.deepEqual(
      readIdlFile(data(`${IDL}/input/${input}`), { importPaths: [data(`${IDL}/putOnClassPath`)] })
        .json,
      JSON.parse(text(output)),
    );
  });
}

test("checkCompatibility on random pairs of schemas agrees with Java's SchemaCompatibility", async (t) => {
  const pairs = Array.from({ length: 1500 }, (_, seed) => [
    mutateSchema(randomSchema(seed), seed),
    randomSchema(seed),
  ])
    .flatMap((pair) => [pair, pair.toReversed()])
    .flatMap((definitions) => {
      try {
        const [reader, writer] = definitions.map((definition) => parseSchema(definition));
        return [
          {
            reader,
            writer,
            line: definitions.map((definition) => JSON.stringify(definition)).join('\t'),
          },
        ];
      } catch {
        return [];
      }
    });
  const verdicts = (await java(['compat'], pairs.map(({ line }) => line).join('\n')))
    .trim()
    .split('\n');
  const ours = pairs.map((pair) =>
    checkCompatibility({ reader: pair.reader, writer: pair.writer }).length > 0
      ? 'INCOMPATIBLE'
      : 'COMPATIBLE',
  );
  t.deepEqual(
    pairs
      .flatMap(({ line }, i) =>
        ours[i] === verdicts[i] ? [] : [`Java says ${verdicts[i]}: ${line}`],
      )
      .sort((a, b) => a.length - b.length)
      .slice(0, 3),
    [],
  );
  t.log(`${pairs.length} pairs`);
  for (const verdict of ['COMPATIBLE', 'INCOMPATIBLE'])
    t.true(ours.filter((found) => found === verdict).length > 500);
});
