import { writeFileSync } from 'node:fs';
import { bytes, record, startRegistry } from '@avrokit/testing';
import test from 'ava';
import { workspace } from './workspace.js';

const FILES = {
  'in/a-value.avsc': JSON.stringify(record('shop.Order', { total: 'Money', tax: 'Money' })),
  'in/z.avsc':
    '{"type":"record","name":"shop.Money","fields":[{"name":"sum","type":"double","default":0.0}]}',
};

test.serial('a folder is pushed in order with references, and pulled as it was', async (t) => {
  const { url, model } = await startRegistry(t);
  const { out, list, read } = await workspace(t, FILES);
  t.regex(
    await out(`registry check ${url} in`),
    /z\.avsc: compatible with shop\.Money\n.*compatible with a-value/,
  );
  await out(`registry push --context .staging ${url} in`);
  t.like(model.versions, [
    { subject: ':.staging:shop.Money' },
    {
      subject: ':.staging:a-value',
      references: [{ name: 'shop.Money', subject: 'shop.Money', version: 1 }],
    },
  ]);
  await out(`registry pull --context staging ${url} out`);
  t.deepEqual(list('out'), ['a-value.avsc', 'shop.Money.avsc']);
  t.regex(`${read('out/shop.Money.avsc')}`, /"default": 0\.0/);
  await out(`registry push --context .staging ${url} out`);
  t.is(model.versions.length, 2);
});

test.serial('nothing is pushed unless all can be', async (t) => {
  const { url, model } = await startRegistry(t);
  const { run, path } = await workspace(t, FILES);
  model.register('a-value', { schema: '"int"' });
  t.like(await run(`registry push ${url} in`), { status: 1 });
  t.is(model.versions.length, 1);
  writeFileSync(path('in/z.avsc'), JSON.stringify(record('shop.Money', { of: ['null', 'Order'] })));
  t.regex((await run(`registry check ${url} in`)).err, /lead back to it/);
});

test.serial('fragtojson reads a framed message, or says what it is', async (t) => {
  const { url, model } = await startRegistry(t);
  const { run, out } = await workspace(t, { 'message.bin': bytes('0000000001 0261') });
  model.register('notes', { schema: '"string"' });
  t.is(await out(`fragtojson --registry ${url} message.bin`), '"a"\n');
  for (const schema of ['', '"string" ']) {
    const { out: printed, err } = await run(`fragtojson ${schema}message.bin`);
    t.is(printed, '');
    t.regex(err, /a Confluent message with the schema id 1; read it with --registry/);
  }
});
