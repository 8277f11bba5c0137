/** The Kafka example from the examples package, rewritten for node-rdkafka. */
import { once } from 'node:events';
import { createRegistry, httpStore } from '@avrokit/registry';
import { parseSchema } from '@avrokit/schema';
import Kafka from 'node-rdkafka';

const [brokers, registryUrl] = process.argv.slice(2);
const topic = 'orders';
const id = { name: 'id', type: 'long' };
const currency = { name: 'currency', type: 'string', default: 'EUR' };
const orderWith = (fields) => parseSchema({ type: 'record', name: 'shop.Order', fields });
const openRegistry = () => createRegistry({ store: httpStore(registryUrl) });

const { serialize } = await openRegistry().createSerializer(orderWith([id]), { topic });
const producer = new Kafka.Producer({ 'metadata.broker.list': brokers });
await once(producer.connect(), 'ready');
for (const order of [{ id: 1 }, { id: 9_007_199_254_740_993n }, null])
  producer.produce(topic, 0, serialize(order), 'shop', null, null, [{ origin: 'example' }]);
await new Promise((resolve) => producer.flush(10_000, resolve));
producer.disconnect();

const { deserializeMessage } = openRegistry().createDeserializer({
  readerSchema: orderWith([id, currency]),
});
const messages = Kafka.KafkaConsumer.createReadStream(
  { 'metadata.broker.list': brokers, 'group.id': topic },
  { 'auto.offset.reset': 'earliest' },
  { topics: [topic] },
);
for await (const message of messages) {
  const { value } = await deserializeMessage(message);
  console.log(value);
  if (value === null) process.exit();
}
