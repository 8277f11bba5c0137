// The first promise, on the wire: the current client and server work with released ones.
import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, join } from 'node:path';
import { createClient, parseProtocol } from '@avrokit/ipc-core';
import { listen } from '@avrokit/testing';
import test from 'ava';
import { decodeRecording } from '../src/rpc/decoder.js';
import { replayClient } from '../src/rpc/old-client.js';
import { createOldServer } from '../src/rpc/old-server.js';
import {
  CLIENT_PROTOCOL,
  CONVERSATIONS,
  createMilestones,
  createService,
} from '../src/rpc/scenario.js';
import { WIRES } from '../src/rpc/wires.js';

const FOLDER = join(import.meta.dirname, '../conversations');
const require = createRequire(import.meta.url);
const load = (name) => require(`@avrokit/${name}`);

async function oldClientToCurrentServer(t, wire, recording) {
  const milestones = createMilestones();
  const { server, handled } = createService(load('ipc-core'), milestones);
  const pipe = await wire.connect(await listen(t, wire.serve(load, server)));
  t.teardown(() => pipe.close());
  await replayClient(wire, decodeRecording(wire, recording), pipe, milestones);
  if (recording.outcomes.oneWay) await milestones.reached('log');
  t.deepEqual(handled, recording.handled);
}

async function currentClientToOldServer(t, wire, recording, converse) {
  const milestones = createMilestones();
  const steps = decodeRecording(wire, recording);
  const { serve, received, problems } = createOldServer(wire, steps, milestones);
  const transport = wire.createTransport(load, await listen(t, wire.createListener(serve)));
  const client = createClient(parseProtocol(CLIENT_PROTOCOL), transport);
  const outcomes = await converse(client, milestones, recording);
  t.deepEqual(problems, []);
  // The current client may say more about an error than the released client did.
  t.like(outcomes, recording.outcomes);
  if (recording.outcomes.oneWay) t.is(received.at(-1), 'log:bye');
}

for (const release of readdirSync(FOLDER)) {
  for (const file of readdirSync(join(FOLDER, release))) {
    const name = basename(file, '.json');
    const recordings = JSON.parse(readFileSync(join(FOLDER, release, file), 'utf8'));
    for (const [title, recording] of Object.entries(recordings)) {
      test(`the client of release ${release} works with the current server: ${name}, ${title}`, (t) =>
        oldClientToCurrentServer(t, WIRES[name], recording));
      test(`the current client works with the server of release ${release}: ${name}, ${title}`, (t) =>
        currentClientToOldServer(t, WIRES[name], recording, CONVERSATIONS[title]));
    }
  }
}
