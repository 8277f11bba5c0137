// Checks every library with only web-standard APIs. The tests run this file in a browser and in
// each of the other runtimes.
import { readArrow, writeArrow } from '@avrokit/arrow';
import { decode, encode } from '@avrokit/binary';
import { bzip2 } from '@avrokit/codec-bzip2';
import { snappy } from '@avrokit/codec-snappy';
import { xz } from '@avrokit/codec-xz';
import { zstandard } from '@avrokit/codec-zstandard';
import { generateTypes } from '@avrokit/codegen';
import { createDecodeStream, deflate, encodeContainer, readContainer } from '@avrokit/container';
import { parseIdl } from '@avrokit/idl';
import { createClient, parseProtocol } from '@avrokit/ipc-core';
import { httpTransport } from '@avrokit/ipc-http';
import { webSocketTransport } from '@avrokit/ipc-websocket';
import { decodeJson, encodeJson } from '@avrokit/json-encoding';
import { createSortKey } from '@avrokit/ordering';
import { createRegistry } from '@avrokit/registry';
import { parseSchema, standardLogicalTypes } from '@avrokit/schema';
import { fingerprintSha256 } from '@avrokit/schema/digests';

export async function runChecks(origin) {
  const { json } = parseIdl('schema R; record R { long id; string text; date day; }');
  const schema = parseSchema(json, { logicalTypes: standardLogicalTypes });
  const texts = ['a', 'x'.repeat(100), '\ufeffé😀'.repeat(20)];
  const values = Array.from({ length: 300 }, (_, i) => ({
    id: 2n ** 60n,
    text: texts[i % 3],
    day: '1970-01-02',
  }));
  const print = (list) => list.map((value) => encodeJson(schema, value)).join();
  const codecs = [snappy(), zstandard(), bzip2(), xz()];

  async function countRecords(name) {
    const blob = await (await fetch(`${origin}/files/${name}`)).blob();
    return (await (await readContainer(blob, { codecs })).toArray()).length;
  }

  async function call(transport) {
    const client = createClient(
      parseProtocol(await (await fetch(`${origin}/protocol`)).text()),
      transport,
    );
    const replies = [
      await client.call('echo', { text: 'héllo' }),
      await client.call('echo', { text: 'refuse' }).catch((error) => error.typeName),
    ];
    await client.close();
    return replies;
  }

  const checks = {
    bytes: () => [...encode(schema, { ...values[0], id: 1 })],
    binary: () =>
      print(values.map((value) => decode(schema, encode(schema, value)))) === print(values),
    json: () => `${decodeJson(schema, encodeJson(schema, values[0])).id}`,
    ordering: () => [...createSortKey(parseSchema('int'))(1)],
    digest: () => fingerprintSha256(schema).length,
    codegen: () => generateTypes([{ path: 'r', definition: json }]).includes('interface R '),
    async registry() {
      const registry = createRegistry();
      const { serialize } = await registry.createSerializer(schema, { topic: 't' });
      return (await registry.createDeserializer().deserialize(serialize(values[0]))).text;
    },
    async streams() {
      const files = await Promise.all(
        [deflate(), snappy()].map((codec) => encodeContainer(schema, values, { codec })),
      );
      const first = (file) =>
        new Blob([file]).stream().pipeThrough(createDecodeStream({ codecs })).getReader().read();
      return (await Promise.all(files.map(first))).map(({ value }) => value.text);
    },
    async arrow() {
      const columns = await readArrow(await encodeContainer(schema, values));
      const table = await (await readArrow(writeArrow(columns))).toTable();
      return `${table.getChild('id').get(299)}`;
    },
    writesZstandard: async () =>
      (
        await (
          await readContainer(await encodeContainer(schema, values, { codec: zstandard() }), {
            codecs,
          })
        ).toArray()
      ).length,
    ...Object.fromEntries(
      ['deflate', 'snappy', 'zstandard', 'bzip2', 'xz'].map((name) => [
        name,
        () => countRecords(name),
      ]),
    ),
    http: () => call(httpTransport(`${origin}/rpc`)),
    webSocket: () => call(webSocketTransport(origin)),
  };
  const results = {};
  for (const [name, check] of Object.entries(checks))
    results[name] = await Promise.resolve()
      .then(check)
      .catch((error) => `${error.code}: ${error.message}`);
  await fetch(`${origin}/results`, { method: 'POST', body: JSON.stringify(results) });
}
