/** Writes or reads one large file, and prints the peak of resident memory in bytes. */
import { statSync } from 'node:fs';
import { deflate } from '@avrokit/container';
import { createFile, fileSource, openFile } from '@avrokit/container/node';
import { parseSchema } from '@avrokit/schema';
import { sink } from './measure.js';
import { sample } from './sampling.js';
import { event } from './shapes.js';

const [job, path = '', bytes] = process.argv.slice(2);

if (job === 'write') {
  const records = sample(event.make, 2000);
  const writer = await createFile(path, parseSchema(event.definition), {
    codec: deflate({ level: 1 }),
  });
  while (statSync(path).size < Number(bytes)) await writer.writeAll(records);
  await writer.close();
} else if (job === 'columns') {
  const { readArrow } = await import('@avrokit/arrow');
  for await (const batch of await readArrow(await fileSource(path))) sink.value = batch;
} else {
  for await (const record of await openFile(path)) event.use(record as never);
}
console.log(process.resourceUsage().maxRSS * 1024);
