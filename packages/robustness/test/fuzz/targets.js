// Each target is a list of samples. A sample has a valid input, and a function to run on mutations
// of that input.
import assert from 'node:assert/strict';
import {
  ByteReader,
  createValueSkipper,
  decode,
  decodeSingleObject,
  encode,
  encodeSingleObject,
} from '@avrokit/binary';
import { bzip2 } from '@avrokit/codec-bzip2';
import { snappy } from '@avrokit/codec-snappy';
import { xz } from '@avrokit/codec-xz';
import { zstandard } from '@avrokit/codec-zstandard';
import { generateTypes } from '@avrokit/codegen';
import { deflate, encodeContainer, readContainer } from '@avrokit/container';
import { parseIdl } from '@avrokit/idl';
import {
  createClient,
  frameMessage,
  memoryTransport,
  parseProtocol,
  stringifyProtocol,
  unframeMessage,
} from '@avrokit/ipc-core';
import { decodeJson, encodeJson, splitJson } from '@avrokit/json-encoding';
import { createBinaryComparator } from '@avrokit/ordering';
import { createRegistry } from '@avrokit/registry';
import {
  AvroError,
  canonicalForm,
  parseSchema,
  standardLogicalTypes,
  stringifySchema,
} from '@avrokit/schema';
import { createRandomValues } from '@avrokit/schema/random';
import {
  array,
  bytes,
  collect,
  containerHeader,
  fixed,
  mutateSchema,
  randomSchema,
  record,
  SYNC,
  varint,
} from '@avrokit/testing';
import { createService, definition as serviceDefinition, protocol } from '@avrokit/testing/service';
import { engine } from '../../../binary/dist/engine/engine.js';

const options = { logicalTypes: standardLogicalTypes };
const limits = { maxEmptyValues: 1000, maxEmptyValuesPerBlock: 10_000, maxBlockBytes: 1e6 };

const logical = standardLogicalTypes.flatMap(({ name, baseTypes, fixedSize = 5 }) =>
  baseTypes.map((type) => ({
    ...(type === 'fixed' ? fixed('F', fixedSize) : { type }),
    logicalType: name,
    precision: 9,
    scale: 2,
  })),
);
const withDefaults = record('n.D', {
  a: { is: ['null', 'long'], default: 5, aliases: ['z'] },
  b: { is: array(record('I', { c: { is: 'bytes', default: 'é' } })), default: [{}] },
});
const definitions = [
  ...Array.from({ length: 120 }, (_, seed) => randomSchema(seed, { sortable: seed % 2 === 0 })),
  ...logical,
  withDefaults,
];

const IDL = `/** Doc. */ @namespace("n") protocol P { import schema "s"; enum E { A, B } = A; fixed F(4); error X { string? m = "\\u00e9"; }
  record R { @a([1, {"b": 2.5}]) array<map<union { null, E, F }>> a = []; decimal(9, 2) @order("ignore") d; R? r; S s; }
  R call(long n = 0x10, date d) throws X; void tell() oneway; }`;

function outcome(work) {
  try {
    return { value: work() };
  } catch (error) {
    if (!(error instanceof AvroError)) throw error;
    return { error };
  }
}

const mustSucceed = (work) =>
  outcome(work).value ?? assert.fail(`what was accepted then failed: ${outcome(work).error}`);

/**
 * Encodes a decoded value, which must succeed. The only exception is a decimal with more digits
 * than its precision, which can be read but not written.
 */
function encodeAgain(schema, value) {
  const { error } = outcome(() => encode(schema, value));
  return /^expected a decimal\(/.test(error?.reason)
    ? error.message
    : mustSucceed(() => encode(schema, value));
}

function binarySample(definition, seed) {
  const writerSchema = parseSchema(definition, options);
  const changed =
    seed % 3 === 0 && outcome(() => parseSchema(mutateSchema(definition, seed))).value;
  const [generated, closures] = [0, 1].map(() =>
    parseSchema(changed ? stringifySchema(changed) : definition, options),
  );
  const compare = outcome(() => createBinaryComparator(writerSchema, { limits })).value;
  const input = encode(writerSchema, createRandomValues(writerSchema, { seed })());
  function decodeWith(schema, generatesCode, data) {
    Object.assign(engine, { generatesCode, warmUpBytes: 0 });
    const { value, error } = outcome(() => decode(schema, data, { writerSchema, limits }));
    return { value, error, again: error?.message ?? encodeAgain(schema, value) };
  }
  function run(data) {
    const first = decodeWith(generated, true, data);
    const second = decodeWith(closures, false, data);
    assert.deepEqual([first.value, first.again], [second.value, second.again]);
    outcome(() => createValueSkipper(writerSchema)(new ByteReader(data, { limits })));
    outcome(() => compare?.(data, input));
    if (first.error) throw first.error;
  }
  return { input, run };
}

function jsonSample(definition, seed) {
  const schema = parseSchema(definition, options);
  const plain = seed % 2 === 0;
  async function run(text) {
    await collect(splitJson([Buffer.from(text)], { unwrapArrays: plain })).catch((error) =>
      assert(error instanceof AvroError),
    );
    encodeAgain(schema, decodeJson(schema, text, { plain }));
  }
  return { input: encodeJson(schema, createRandomValues(schema, { seed })(), { plain }), run };
}

function schemaSample(definition, seed) {
  function run(text) {
    const schema = parseSchema(text, { ...options, lenient: seed % 2 === 0 });
    assert.equal(
      canonicalForm(mustSucceed(() => parseSchema(stringifySchema(schema), { lenient: true }))),
      canonicalForm(schema),
    );
    Object.assign(engine, { generatesCode: true, warmUpBytes: 0 });
    const value = createRandomValues(schema, { seed, limits })();
    assert.deepEqual(
      mustSucceed(() => [decode(schema, encode(schema, value))]),
      [value],
    );
    generateTypes([{ path: 'a', definition: text }], { lenient: true });
  }
  return { input: JSON.stringify(definition), run };
}

async function containerSamples() {
  const codecs = [deflate(), snappy(), zstandard(), xz({ level: 0 }), bzip2()];
  const schema = parseSchema(withDefaults);
  const values = Array.from({ length: 12 }, createRandomValues(schema, { seed: 1 }));
  const files = await Promise.all(
    ['null', ...codecs.slice(0, -1)].map((codec) =>
      encodeContainer(schema, values, { codec, blockSize: 150 }),
    ),
  );
  // Sync markers are random. They are replaced so that the inputs are reproducible.
  const fixMarkers = (file) =>
    bytes(
      Buffer.from(file)
        .toString('hex')
        .replaceAll(Buffer.from(file.subarray(-16)).toString('hex'), SYNC),
    );
  const hello =
    '425a68393141592653591931653d00000081000244a000219a68334d07338bb9229c28480c98b29e80';
  files.push(
    bytes(`${containerHeader(fixed('F', 5), 'bzip2')}02${varint(hello.length / 2)}${hello}${SYNC}`),
  );
  return files.flatMap((file) =>
    [{}, { onDamage() {} }, { start: 300 }].map((more) => ({
      input: fixMarkers(file),
      run: async (data) => (await readContainer([data], { codecs, limits, ...more })).toArray(),
    })),
  );
}

/** Records a real exchange, then feeds mutations of its requests to a server and of its replies to a client. */
async function rpcSamples() {
  const { server } = createService({ onError: (error) => assert.ifError(error) });
  const inner = memoryTransport(server, { stateful: false }).connect({ maxMessageBytes: 1e6 });
  const transportOf = (send) => ({
    stateful: false,
    connect: () => ({ isClosed: false, close() {}, send }),
  });
  const samples = [];
  const recording = transportOf(async (message, exchange) => {
    const reply = await inner.send(message, exchange);
    const handle = (data) => server.accept({ stateful: false }).handle(unframeMessage(data, 1e6));
    const call = (data) =>
      createClient(
        protocol,
        transportOf(async () => data),
      ).call('echo', { text: '' });
    samples.push(
      { input: Buffer.concat(frameMessage(message)), run: handle },
      { input: reply, run: call },
    );
    return reply;
  });
  const client = createClient(parseProtocol({ ...serviceDefinition, doc: 'other' }), recording);
  for (const text of ['hi', 'refuse'])
    await client.call('echo', { text }, { metadata: { k: 'v' } }).catch(() => {});
  return samples;
}

async function messageSamples() {
  const schema = parseSchema(withDefaults);
  const registry = createRegistry();
  const { serialize } = await registry.createSerializer(schema, { topic: 't' });
  return [
    { input: serialize({}), run: registry.createDeserializer().deserialize },
    { input: encodeSingleObject(schema, {}), run: (data) => decodeSingleObject(schema, data) },
  ];
}

export async function createTargets() {
  const resolveImport = (path) => ({ path, text: JSON.stringify(record('n.S', { e: 'E' })) });
  const idl = (text) => parseIdl(text, { resolveImport });
  const reprint = (text) =>
    ((parsed) => mustSucceed(() => parseProtocol(stringifyProtocol(parsed))))(parseProtocol(text));
  return {
    binary: definitions.map(binarySample),
    json: definitions.map(jsonSample),
    schema: definitions.map(schemaSample),
    protocol: [{ input: JSON.stringify(idl(IDL).json), run: reprint }],
    idl: [IDL, 'namespace a; schema map<R>; record R { int a, b = 1; }'].map((input) => ({
      input,
      run: idl,
    })),
    container: await containerSamples(),
    rpc: await rpcSamples(),
    message: await messageSamples(),
  };
}
