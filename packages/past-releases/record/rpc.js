/**
 * `node record/rpc.js CHECKOUT NUMBER` records conversations between the client and the server of
 * a built checkout, through a proxy, into `conversations/NUMBER`.
 */
import { once } from 'node:events';
import { existsSync, mkdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import {
  CLIENT_PROTOCOL,
  CONVERSATIONS,
  createMilestones,
  createService,
} from '../src/rpc/scenario.js';
import { HOST, WIRES } from '../src/rpc/wires.js';
import { checkout, number, writeJson } from './arguments.js';

const require = createRequire(join(checkout, 'package.json'));
const load = (name) => require(`@avrokit/${name}`);
const { createClient, parseProtocol } = load('ipc-core');

// The first release has neither TCP nor control messages. The second added both.
const hasTcpAndControl = existsSync(join(checkout, 'packages/ipc-tcp'));

async function listen(server) {
  await once(server.listen(0, HOST), 'listening');
  return server.address().port;
}

async function record(wire, converse) {
  const milestones = createMilestones();
  const { server, handled } = createService(load('ipc-core'), milestones);
  const serverPort = await listen(wire.serve(load, server));
  const toServer = await wire.connect(serverPort);
  const packets = [];
  const forward = (from, pipe) => (packet) => {
    const { bytes, ...rest } = packet;
    packets.push({ from, ...rest, hex: bytes.toString('hex') });
    pipe.send(packet);
  };
  const proxy = wire.createListener((toClient) => {
    toClient.on('packet', forward('client', toServer));
    toServer.on('packet', forward('server', toClient));
  });
  const transport = wire.createTransport(load, await listen(proxy));
  const client = createClient(parseProtocol(CLIENT_PROTOCOL), transport);
  const canCancel = wire.isStateful && hasTcpAndControl;
  const outcomes = await converse(client, milestones, { canCancel });
  if (outcomes.oneWay) await milestones.reached('log');
  return { canCancel, outcomes, handled, packets };
}

const folder = join(import.meta.dirname, '../conversations', number);
mkdirSync(folder, { recursive: true });
for (const name of hasTcpAndControl ? Object.keys(WIRES) : ['http', 'websocket']) {
  const recordings = {};
  for (const [title, converse] of Object.entries(CONVERSATIONS)) {
    // With replies in order, the refusal would wait behind the call that is still in flight.
    if (title === 'shutdown' && WIRES[name].repliesInOrder) continue;
    recordings[title] = await record(WIRES[name], converse);
  }
  writeJson(join(folder, `${name}.json`), recordings);
}
// The servers are still listening.
process.exit();
