import { decode, encode } from '@avrokit/binary';
import { encodeContainer, readBlocks, readContainer } from '@avrokit/container';
import { createClient, createServer, memoryTransport, parseProtocol } from '@avrokit/ipc-core';
import { sortValues } from '@avrokit/ordering/node';
import { parseSchema } from '@avrokit/schema';
import { collect, detach, hex, warningsOf } from '@avrokit/testing';
import { createService, protocol } from '@avrokit/testing/service';
import test from 'ava';

const int = parseSchema('int');

test.serial('an unknown option warns once, and suggests the closest known option', async (t) => {
  const warnings = await warningsOf(async () => {
    for (let round = 0; round < 2; round++) {
      decode(int, Uint8Array.of(2), { writer: int });
      await readContainer(await encodeContainer(int, [], { compression: 'deflate' }), {
        reader: int,
      });
      await createClient(protocol, memoryTransport(createService().server)).ping({ timeout: 9000 });
      await encodeContainer(int, [], new AbortController());
    }
  });
  t.deepEqual(
    warnings.map((warning) => /"(\w+)"; did you mean "(\w+)"/.exec(warning).slice(1)),
    [
      ['writer', 'writerSchema'],
      ['compression', 'codec'],
      ['reader', 'readerSchema'],
      ['timeout', 'timeoutMs'],
    ],
  );
});

test.serial(
  'a handler that matches no message warns, but a helper method of a class does not',
  async (t) => {
    const shop = parseProtocol({
      protocol: 'Shop',
      messages: { getOrder: { request: [], response: 'int' } },
    });
    class Handlers {
      getOrders() {}
      connect() {}
    }
    const warnings = await warningsOf(() =>
      [{ getorder() {} }, new Handlers()].map((handlers) => createServer(shop, handlers)),
    );
    t.deepEqual(
      warnings,
      ['getorder', 'getOrders'].map(
        (name) =>
          `the protocol Shop has no message "${name}", so that handler never runs; did you mean "getOrder"?`,
      ),
    );
  },
);

test.serial('detaching a result does not damage data that the library holds', async (t) => {
  const { server } = createService();
  const client = createClient(protocol, memoryTransport(server, { stateful: false }));
  function* values() {
    for (const value of [2, 1]) {
      yield value;
      try {
        detach(encode(int, 0));
      } catch (error) {
        // Node 24 refuses to detach the shared buffer at all.
        t.regex(error.message, /not detachable/);
      }
    }
  }
  t.deepEqual(await collect(sortValues(int, values())), [1, 2]);
  t.is(await client.call('echo', { text: 'still here' }), 'still here');
});

test.serial('a transport may detach what it is given', async (t) => {
  const { server } = createService();
  function consume(pieces) {
    const joined = Buffer.concat(pieces);
    pieces.forEach(detach);
    return joined;
  }
  const send = async (message) =>
    consume(await server.accept({ stateful: false }).handle(consume(message)));
  const client = createClient(protocol, { stateful: false, connect: () => ({ send, close() {} }) });
  t.deepEqual(await Promise.all(['a', 'b'].map((text) => client.call('echo', { text }))), [
    'a',
    'b',
  ]);
  t.is(await client.call('echo', { text: 'c' }), 'c');
});

test.serial('a block or a codec may detach its bytes', async (t) => {
  function consume(block) {
    const copy = Uint8Array.from(block);
    detach(block);
    return copy;
  }
  const codec = { name: 'consuming', compress: consume, decompress: consume };
  const file = await encodeContainer(int, [1, 2, 3], { codec, blockSize: 1 });
  t.deepEqual(await (await readContainer(file, { codecs: [codec] })).toArray(), [1, 2, 3]);
  const blocks = [];
  for await (const block of await readBlocks(file)) blocks.push(hex(consume(block.data)));
  t.deepEqual(blocks, ['02', '04', '06']);
});
