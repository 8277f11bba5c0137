// Uses every library as a Node service would. The tests run this file with Jest, after compiling it
// with tsc, and after bundling it.
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer as createHttpServer } from 'node:http';
import { type AddressInfo, createServer as createNetServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { readArrow } from '@avrokit/arrow';
import { decode, encode } from '@avrokit/binary';
import { bzip2 } from '@avrokit/codec-bzip2';
import { snappy } from '@avrokit/codec-snappy';
import { xz } from '@avrokit/codec-xz';
import { zlibSyncDeflate } from '@avrokit/codec-zlib-sync';
import { zstandard } from '@avrokit/codec-zstandard';
import { generateTypes } from '@avrokit/codegen';
import { type Codec, deflate, encodeContainer } from '@avrokit/container';
import { createFile, openFile } from '@avrokit/container/node';
import { parseIdl } from '@avrokit/idl';
import { createClient, createServer, parseProtocol, type Transport } from '@avrokit/ipc-core';
import { httpTransport } from '@avrokit/ipc-http';
import { createNodeHandler } from '@avrokit/ipc-http/node';
import { attachTcp, tcpTransport } from '@avrokit/ipc-tcp';
import { webSocketTransport } from '@avrokit/ipc-websocket';
import { attachWebSocket } from '@avrokit/ipc-websocket/node';
import { encodeJson } from '@avrokit/json-encoding';
import { createSortKey } from '@avrokit/ordering';
import { createRegistry } from '@avrokit/registry';
import { parseSchema, standardLogicalTypes } from '@avrokit/schema';
import { fingerprintMd5 } from '@avrokit/schema/digests';

const order = parseSchema(
  {
    type: 'record',
    name: 'Order',
    fields: [
      { name: 'id', type: 'long' },
      { name: 'at', type: { type: 'long', logicalType: 'timestamp-millis' } },
    ],
  },
  { logicalTypes: standardLogicalTypes },
);
const value = { id: 1, at: new Date(1) };
const protocol = parseProtocol({
  protocol: 'Shop',
  messages: { hello: { request: [], response: 'string' } },
});

async function writeAndCountRecords(codec: Codec): Promise<number> {
  const folder = mkdtempSync(join(tmpdir(), 'avrokit-service-'));
  try {
    const path = join(folder, 'orders.avro');
    const writer = await createFile(path, order, { codec });
    await writer.writeAll(Array.from({ length: 1000 }, () => value));
    await writer.close();
    return (await (await openFile(path, { codecs: [codec] })).toArray()).length;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

async function callOverHttpServer(connect: (url: string) => Transport): Promise<string> {
  const server = createServer(protocol, { hello: () => 'hello' });
  const http = createHttpServer(createNodeHandler(server));
  attachWebSocket(server, http);
  await once(http.listen(0, '127.0.0.1'), 'listening');
  const client = createClient(
    protocol,
    connect(`http://127.0.0.1:${(http.address() as AddressInfo).port}/`),
  );
  const reply = await client.call('hello');
  await client.close();
  await server.close();
  http.close();
  return reply;
}

async function callOverTcp(): Promise<string> {
  const server = createServer(protocol, { hello: () => 'hello' });
  const listener = createNetServer();
  attachTcp(server, listener);
  await once(listener.listen(0, '127.0.0.1'), 'listening');
  const { port } = listener.address() as AddressInfo;
  const reply = await createClient(protocol, tcpTransport({ host: '127.0.0.1', port })).call(
    'hello',
  );
  await server.close();
  listener.close();
  return reply;
}

const checks: Record<string, () => unknown> = {
  binary: () => decode(order, encode(order, value)).at.getTime(),
  json: () => encodeJson(order, value),
  sortKey: () => createSortKey(order)(value).length,
  digest: () => fingerprintMd5(order).length,
  types: () =>
    generateTypes([{ path: 'a', definition: parseIdl('schema A; record A {}').json }]).includes(
      'interface A ',
    ),
  kafka: async () =>
    (await createRegistry().createSerializer(order, { topic: 'orders' }))
      .serialize(value)
      .toString('hex'),
  arrow: async () =>
    (await (await readArrow(await encodeContainer(order, [value]))).toTable()).numRows,
  deflate: () => writeAndCountRecords(deflate()),
  zlibSync: () => writeAndCountRecords(zlibSyncDeflate()),
  snappy: () => writeAndCountRecords(snappy()),
  zstandard: () => writeAndCountRecords(zstandard()),
  xz: () => writeAndCountRecords(xz()),
  readsXz: async () =>
    (
      await xz().decompress(
        Buffer.from(
          'fd377a585a000004e6d6b4460200210116000000742fe5a301000261626300002776271a4a09d82c00011b030b2fb9101fb6f37d010000000004595a',
          'hex',
        ),
        100,
      )
    ).length,
  bzip2: async () =>
    (
      await bzip2().decompress(
        Buffer.from(
          '425a6839314159265359648cbb73000000010038002000219819846177245385090648cbb730',
          'hex',
        ),
        100,
      )
    ).length,
  http: () => callOverHttpServer(httpTransport),
  tcp: callOverTcp,
  webSocket: () => callOverHttpServer(webSocketTransport),
};

export async function runService(): Promise<string> {
  const results: Record<string, unknown> = {};
  for (const [name, check] of Object.entries(checks)) {
    results[name] = await Promise.resolve()
      .then(check)
      .catch((error: Error) => error.message);
  }
  return JSON.stringify(results);
}
