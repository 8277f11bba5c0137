import { randomUUID } from 'node:crypto';
import { createServer } from 'node:http';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { confluentFraming, createRegistry, httpStore } from '@avrokit/registry';
import { glueStore } from '@avrokit/registry/glue';
import { parseSchema } from '@avrokit/schema';
import { hex, listen, record, startRegistry } from '@avrokit/testing';
import test from 'ava';
import { projectWith } from '../peers/projects.js';

/** These clients are large, so each is installed only by the test that needs it. */
async function install(t, name, version) {
  return createRequire(join(await projectWith(t, [`${name}@${version}`]), 'index.js'))(name);
}

const money = parseSchema(record('shop.Money', { cents: 'int' }));
const order = parseSchema(record('shop.Order', { total: 'Money' }), { references: [money] });
const value = { total: { cents: 5 } };

test("exchanges messages with Confluent's client: references, a context and GUID headers", async (t) => {
  const confluent = await install(t, '@confluentinc/schemaregistry', '1.10');
  const { url, model } = await startRegistry(t);
  const references = [{ name: 'shop.Money', subject: 'money', version: 1 }];
  for (const context of ['', ':.staging:']) {
    // This extra schema makes the same id identify a different schema in each context.
    if (context) model.register(`${context}filler`, { schema: '"int"' });
    const subject = `${context}orders-value`;
    const registry = (write) =>
      createRegistry({ store: httpStore(url), framing: confluentFraming({ write }) });
    await registry().register(`${context}money`, money);
    // Confluent's client does not resolve a reference in the context of the referring schema, so
    // the reference names its context.
    const qualified = references.map((each) => ({ ...each, subject: context + each.subject }));
    const client = new confluent.SchemaRegistryClient({ baseURLs: [url] });
    const naming = { subjectNameStrategy: () => subject };
    for (const write of ['id', 'header']) {
      const { serialize, headers } = await registry(write).createSerializer(order, {
        subject,
        references: qualified,
      });
      const theirReader = new confluent.AvroDeserializer(client, confluent.SerdeType.VALUE, naming);
      t.is(
        JSON.stringify(await theirReader.deserialize('orders', serialize(value), headers)),
        JSON.stringify(value),
      );
      const schemaIdSerializer =
        write === 'header' ? confluent.HeaderSchemaIdSerializer : undefined;
      const theirWriter = new confluent.AvroSerializer(client, confluent.SerdeType.VALUE, {
        ...naming,
        useLatestVersion: true,
        schemaIdSerializer,
      });
      const message = { topic: 'orders', headers: {} };
      message.value = await theirWriter.serialize('orders', value, message.headers);
      t.deepEqual([message.value, message.headers], [serialize(value), headers]);
      t.deepEqual(
        (await registry().createDeserializer({ subject }).deserializeMessage(message)).value,
        value,
      );
    }
  }
});

/**
 * Starts a mock of the four operations in Glue's JSON protocol that the store uses. A new version
 * reports the status PENDING once, and then its final status.
 */
async function startGlue(t) {
  const versions = [];
  const versionsOf = (name) => versions.filter((each) => each.name === name);
  function add(name, SchemaDefinition, outcome = 'AVAILABLE') {
    const VersionNumber = versionsOf(name).length + 1;
    versions.push({
      name,
      SchemaDefinition,
      VersionNumber,
      SchemaVersionId: randomUUID(),
      DataFormat: 'AVRO',
      statuses: ['PENDING', outcome],
    });
    return versions.at(-1);
  }
  const operations = {
    CreateSchema: (input) => add(input.SchemaName, input.SchemaDefinition),
    GetSchemaByDefinition: (input) =>
      versionsOf(input.SchemaId.SchemaName).find(
        (each) => each.SchemaDefinition === input.SchemaDefinition,
      ),
    RegisterSchemaVersion: (input) =>
      versionsOf(input.SchemaId.SchemaName)[0] &&
      (operations.GetSchemaByDefinition(input) ??
        add(input.SchemaId.SchemaName, input.SchemaDefinition, 'FAILURE')),
    GetSchemaVersion({ SchemaVersionId, SchemaId, SchemaVersionNumber }) {
      const found = SchemaId
        ? versionsOf(SchemaId.SchemaName).at((SchemaVersionNumber.VersionNumber ?? 0) - 1)
        : versions.find((each) => each.SchemaVersionId === SchemaVersionId);
      return (
        found && {
          ...found,
          Status: found.statuses.length > 1 ? found.statuses.shift() : found.statuses[0],
        }
      );
    },
  };
  const server = createServer(async (request, response) => {
    const answer = operations[request.headers['x-amz-target'].split('.')[1]](await json(request));
    response.writeHead(answer ? 200 : 400, { 'content-type': 'application/x-amz-json-1.1' });
    response.end(
      JSON.stringify(
        answer ?? { __type: 'EntityNotFoundException', Message: 'Schema is not found.' },
      ),
    );
  });
  return { endpoint: `http://127.0.0.1:${await listen(t, server)}`, versions };
}

test("the Glue store works with the methods and errors of AWS's real client", async (t) => {
  const { Glue } = await install(t, '@aws-sdk/client-glue', '3');
  const { endpoint, versions } = await startGlue(t);
  const client = new Glue({
    endpoint,
    region: 'eu-north-1',
    defaultsMode: 'standard',
    credentials: { accessKeyId: 'test', secretAccessKey: 'test' },
  });
  t.teardown(() => client.destroy());
  const registry = () => createRegistry({ store: glueStore(client) });
  await t.throwsAsync(registry().lookUp('orders', order), { code: 'UNKNOWN_SCHEMA' });
  const { serialize } = await registry().createSerializer(order, { subject: 'orders' });
  t.is(hex(serialize(value)), `0300${versions[0].SchemaVersionId.replaceAll('-', '')}0a`);
  t.deepEqual(await registry().lookUp('orders', order), { id: 1, version: 1 });
  t.deepEqual(await registry().createDeserializer().deserialize(serialize(value)), value);
  await t.throwsAsync(registry().register('orders', money), { code: 'INCOMPATIBLE_SCHEMAS' });
});
