// Runs inputs that would exhaust memory, time or the stack without a limit. Prints a line for each
// input, which starts with "ok" if the expected limit stopped it.
import { once } from 'node:events';
import { createServer as createHttpServer } from 'node:http';
import { constants, deflateRawSync } from 'node:zlib';
import { ByteReader, createValueSkipper, decode, encode } from '@avrokit/binary';
import { bzip2 } from '@avrokit/codec-bzip2';
import { snappy } from '@avrokit/codec-snappy';
import { xz } from '@avrokit/codec-xz';
import { zstandard } from '@avrokit/codec-zstandard';
import { deflate, readContainer } from '@avrokit/container';
import { parseIdl } from '@avrokit/idl';
import { createClient, memoryTransport, parseProtocol } from '@avrokit/ipc-core';
import { httpTransport } from '@avrokit/ipc-http';
import { createNodeHandler } from '@avrokit/ipc-http/node';
import { webSocketTransport } from '@avrokit/ipc-websocket';
import { attachWebSocket } from '@avrokit/ipc-websocket/node';
import { decodeJson, encodeJson } from '@avrokit/json-encoding';
import { createBinaryComparator } from '@avrokit/ordering';
import { AvroError, parseSchema } from '@avrokit/schema';
import { createRandomValues } from '@avrokit/schema/random';
import { array, bytes, containerHeader, map, nest, record, SYNC, varint } from '@avrokit/testing';
import { createService, protocol } from '@avrokit/testing/service';

const MIB = 2 ** 20;
const list = parseSchema(record('L', { next: ['null', 'L'] }));
const cyclic = {};
cyclic.next = cyclic;
const doubling = (extra) =>
  nest(60, record('R0'), (inner, i) =>
    record(`R${i + 1}`, { a: { is: inner, ...extra }, b: { is: `R${i}`, ...extra } }),
  );
const parts = bytes(`${varint(5000)}${`${varint(999_000)}00`.repeat(5000)}00`);
const nulls = parseSchema(array(array('null')));

async function drain(definition, count, data, codec) {
  const file = Buffer.concat([
    bytes(containerHeader(definition, codec?.name) + varint(count) + varint(data.length)),
    data,
    bytes(SYNC),
  ]);
  for await (const batch of (await readContainer(file, { codecs: codec && [codec] })).batches())
    batch.length = 0;
}

/** Reads a block that expands past the default limit of 200 MiB. */
const bomb = (codec, createBlock) => async () => drain('int', 1, await createBlock(), codec);

/** 201 MiB of zeros. A full flush makes a part independent, so the same part can be repeated. */
function deflateZeros() {
  const part = deflateRawSync(new Uint8Array(MIB), { finishFlush: constants.Z_FULL_FLUSH });
  return Buffer.concat([...Array(201).fill(part), bytes('0300')]);
}

/** A frame that declares its size of 201 MiB. Each of its blocks repeats a zero 131,072 times. */
const zstandardZeros = () =>
  bytes(`28b52ffd 80 38 0000900c ${'02001000'.repeat(201 * 8 - 1)} 03001000`);

/**
 * A valid xz stream whose single block holds 201 MiB of zeros. Compressing that much takes seconds,
 * so the stream repeats an LZMA2 chunk of 1 MiB, which starts by resetting the decoder.
 */
function xzZeros() {
  const headers = 'fd377a585a0000016922de360200210116000000742fe5a3';
  const chunk = [
    'efffff00d95d00006ffdffffa3b7ff473e481572396151b89228e6a38607f9eee41e82d32fc53a3c014bb17ec9',
    '8a8a4d2fa30dd97fa6e38c231153e05918c5758ae277f8b6947f0c6ac0de744964e2e95c53b204d8f7440cab5f',
    '0d6d46e9e5c37688b79657acb64de1691d6ffb4b88106c42cb883f5c008fd04eaf262894711f3d8f24e1709ea7',
    '235fec28cb85d195988a7e2a91f22775f719c006984d98fdd8afd5900fc42553f8f591363105a5b0ee6fc1704d',
    '470cd19111aaad601dbaceb127185c5986e9665258bee976ac59e4e55b0508f9c7daadfcfb522af7e4952500',
  ].join('');
  const checkIndexAndFooter =
    '00000000ef2c00be0001f1df028080c0640000003801b9079be35140030000000001595a';
  return bytes(headers + chunk.repeat(201) + checkIndexAndFooter);
}

/** Makes a call whose request or reply is too large for the side that receives it. */
async function largeCall(transportTo, isRequest) {
  const defaults = {};
  const raised = { limits: { maxMessageBytes: 99 * MIB } };
  const { server } = createService(isRequest ? defaults : raised);
  const listener = createHttpServer(createNodeHandler(server));
  attachWebSocket(server, listener);
  await once(listener.listen(0, '127.0.0.1'), 'listening');
  const transport = transportTo(`http://127.0.0.1:${listener.address().port}`, server);
  // The client's limit is raised so that it can send the large request. To test the reply, its
  // transport gets the default limit back.
  const connect = (options) =>
    transport.connect(isRequest ? options : { ...options, maxMessageBytes: 16 * MIB });
  const client = createClient(protocol, { ...transport, connect }, raised);
  try {
    await client.call('echo', { text: 'x'.repeat(20 * MIB) });
  } finally {
    await client.close();
    listener.close();
  }
}

const INPUTS = [
  ['a deep value', /maxDepth/, () => decode(list, new Uint8Array(1e6).fill(2))],
  ['a cyclic value', /maxDepth/, () => encode(list, cyclic)],
  ['a cyclic value, to JSON', /maxDepth/, () => encodeJson(list, cyclic)],
  [
    'a deep value, compared',
    /maxDepth/,
    () => createBinaryComparator(list)(...Array(2).fill(new Uint8Array(1e6).fill(2))),
  ],
  [
    'nested counts that each claim the input',
    /maxDepth/,
    () => decode(parseSchema(record('T', { kids: array('T') })), bytes(varint(2e6).repeat(1e6))),
  ],
  ['empty values in parts', /maxEmptyValues/, () => decode(nulls, parts)],
  [
    'empty values in parts, skipped',
    /maxEmptyValues/,
    () => createValueSkipper(nulls)(new ByteReader(parts)),
  ],
  [
    'empty values in parts, compared',
    /maxEmptyValues/,
    () => createBinaryComparator(nulls)(parts, parts),
  ],
  [
    'empty values in parts, as records',
    /maxEmptyValuesPerBlock/,
    () => drain(array(record('E')), 5000, parts.subarray(2, -1)),
  ],
  ['a doubling schema', /maxEmptyValues/, () => decode(parseSchema(doubling()), bytes(''))],
  [
    'a doubling schema, skipped',
    /maxEmptyValues/,
    () => createValueSkipper(parseSchema(doubling()))(new ByteReader(bytes(''))),
  ],
  [
    'a doubling schema, at random',
    /maxEmptyValues/,
    () => createRandomValues(parseSchema(doubling()))(),
  ],
  ['doubling defaults', /maxEmptyValues/, () => parseSchema(doubling({ default: {} }))],
  [
    'doubling defaults, in a header',
    /maxEmptyValues/,
    () => drain(doubling({ default: {} }), 1, bytes('')),
  ],
  [
    'a default that branches at each level',
    /maxEmptyValues/,
    () =>
      parseSchema(
        record('A', {
          n: { is: ['A', record('B', { n: ['A', 'B'] })], default: nest(60, 1, (n) => ({ n })) },
        }),
      ),
  ],
  [
    'defaults that repeat a long text',
    /maxSchemaBytes/,
    () =>
      parseSchema(
        nest(17, record('R0', { b: { is: 'bytes', default: 'x'.repeat(1e5) } }), (inner, i) =>
          record(`R${i + 1}`, { a: { is: inner, default: {} }, b: { is: `R${i}`, default: {} } }),
        ),
      ),
  ],
  [
    'a deep schema',
    /maxDepth/,
    () => parseSchema(`${'{"type":"array","items":'.repeat(1e5)}"int"${'}'.repeat(1e5)}`),
  ],
  [
    'a schema that is deep by reference',
    /maxDepth/,
    () =>
      parseSchema(
        Array.from({ length: 2000 }, (_, i) => record(`R${i}`, { a: i ? `R${i - 1}` : 'int' })),
      ),
  ],
  [
    'a deep attribute',
    /maxDepth/,
    () => parseSchema(`{"type":"int","a":${'['.repeat(1e5)}${']'.repeat(1e5)}}`),
  ],
  ['nothing but brackets, as a schema', /maxDepth/, () => parseSchema('['.repeat(16e6))],
  [
    'brackets that all close, as a schema',
    /maxDepth/,
    () => parseSchema('['.repeat(8e6) + ']'.repeat(8e6)),
  ],
  [
    'a cyclic definition',
    /maxDepth/,
    () => parseSchema(((type) => Object.assign(type, { values: type }))(map())),
  ],
  ['a huge schema', /maxSchemaBytes/, () => parseSchema(`"${'é'.repeat(9 * MIB)}"`)],
  ['a huge protocol', /maxSchemaBytes/, () => parseProtocol(' '.repeat(17 * MIB))],
  [
    'deep JSON',
    /maxDepth/,
    () => decodeJson(list, `${'{"next":'.repeat(1e5)}null${'}'.repeat(1e5)}`, { plain: true }),
  ],
  ['nothing but brackets, as JSON', /maxDepth/, () => decodeJson(nulls, '['.repeat(16e6))],
  [
    'deep IDL',
    /maxDepth|nested too deeply/,
    () => parseIdl(`schema ${'array<union{'.repeat(1e5)}`),
  ],
  ['a deep IDL value', /maxDepth/, () => parseIdl(`schema @a(${'['.repeat(1e5)}`)],
  [
    'endless imports',
    /maxDepth/,
    () =>
      parseIdl('import idl "x";', {
        resolveImport: (_, from) => ({ path: `${from}x`, text: 'import idl "x";' }),
      }),
  ],
  ['huge IDL', /maxSchemaBytes/, () => parseIdl(' '.repeat(17 * MIB))],
  [
    'doubling IDL defaults',
    /maxEmptyValues/,
    () =>
      parseIdl(
        Array.from(
          { length: 60 },
          (_, i) => `record R${i} { ${i ? `R${i - 1} a = {}, b = {};` : ''} }`,
        ).join(''),
      ),
  ],
  ['a huge header', /maxHeaderBytes/, () => readContainer(bytes(`4f626a01${varint(2 ** 40)}`))],
  ['endless empty records', /maxEmptyValuesPerBlock/, () => drain(record('E'), 2 ** 50, bytes(''))],
  ['a deflate bomb', /maxBlockBytes/, bomb(deflate(), deflateZeros)],
  [
    'a snappy bomb',
    /maxBlockBytes/,
    bomb(snappy(), () => snappy().compress(new Uint8Array(201 * MIB))),
  ],
  ['a zstandard bomb', /maxBlockBytes/, bomb(zstandard(), zstandardZeros)],
  [
    'a zstandard bomb with no size',
    /maxBlockBytes/,
    () => drain('int', 1, bytes(`28b52ffd0038${'02001007'.repeat(1e5)}03001007`), zstandard()),
  ],
  ['an xz bomb', /maxBlockBytes/, bomb(xz(), xzZeros)],
  [
    'a bzip2 bomb',
    /maxBlockBytes/,
    () =>
      drain(
        'int',
        1,
        bytes(
          '425a683931415926535979d39e480007a8c040c00000020008200030cc09aa69952436a9490f17724538509079d39e48'.repeat(
            5000,
          ),
        ),
        bzip2(),
      ),
  ],
  ...Object.entries({
    HTTP: (url) => httpTransport(url),
    fetch: (url) => httpTransport(url, { fetch }),
    WebSocket: (url) => webSocketTransport(url),
    memory: (_, server) => memoryTransport(server),
  }).flatMap(([name, transportTo]) => [
    [
      `a huge request over ${name}`,
      /maxMessageBytes|code 1009/,
      () => largeCall(transportTo, true),
    ],
    [`a huge reply over ${name}`, /maxMessageBytes/, () => largeCall(transportTo, false)],
  ]),
];

for (const [name, expected, run] of INPUTS) {
  const start = performance.now();
  const error = await Promise.resolve()
    .then(run)
    .then(
      () => 'no error',
      (error) => error,
    );
  const hitLimit = error instanceof AvroError && expected.test(error.message);
  console.log(
    hitLimit ? `ok ${name} (${Math.round(performance.now() - start)} ms)` : `${name}: ${error}`,
  );
}
