/**
 * `node kafka.js BROKERS [REGISTRY_URL]` produces messages with one version of a schema, and
 * consumes them with the next version. Without a registry URL, the producer and the consumer share
 * an in-memory store.
 */
import { createRegistry, httpStore, memoryStore } from '@avrokit/registry';
import { parseSchema } from '@avrokit/schema';
import kafkajs from 'kafkajs';

const [brokers, registryUrl] = process.argv.slice(2);
if (!brokers) throw new Error('Give the addresses of the brokers, with commas between them.');

const id = { name: 'id', type: 'long' } as const;
const orderV1 = parseSchema({ type: 'record', name: 'shop.Order', fields: [id] });
const orderV2 = parseSchema({
  type: 'record',
  name: 'shop.Order',
  fields: [id, { name: 'currency', type: 'string', default: 'EUR' }],
});

const topic = `avrokit-example-${Date.now()}`;
const orders = [{ id: 1 }, { id: 9_007_199_254_740_993n }];
const store = registryUrl ? httpStore(registryUrl) : memoryStore();
const kafka = new kafkajs.Kafka({ brokers: brokers.split(','), logLevel: kafkajs.logLevel.ERROR });

async function produce(): Promise<void> {
  const { serialize } = await createRegistry({ store }).createSerializer(orderV1, { topic });
  const producer = kafka.producer();
  await producer.connect();
  await producer.send({
    topic,
    messages: orders.map((order) => ({ key: 'shop', value: serialize(order) })),
  });
  await producer.disconnect();
}

async function consume(): Promise<void> {
  const { deserialize } = createRegistry({ store }).createDeserializer({ readerSchema: orderV2 });
  const consumer = kafka.consumer({ groupId: topic, maxWaitTimeInMs: 200 });
  await consumer.connect();
  await consumer.subscribe({ topic, fromBeginning: true });
  let remaining = orders.length;
  await new Promise<void>((resolve, reject) => {
    async function eachMessage({ message }: kafkajs.EachMessagePayload): Promise<void> {
      console.log(await deserialize(message.value));
      if (--remaining === 0) resolve();
    }
    consumer.run({ eachMessage }).catch(reject);
  });
  await consumer.disconnect();
}

await produce();
await consume();
