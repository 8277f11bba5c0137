/** Acts as a released client, by sending its recorded packets to a running server. */
import assert from 'node:assert/strict';
import { on } from 'node:events';
import { assertSameProtocol, createDecoder } from './decoder.js';
import { ENDLESS_MESSAGES, SERVER_PROTOCOL, SLOW_MESSAGES } from './scenario.js';

/** A server may add this entry to an error for any client. Older clients ignore it. */
const NOT_RUN = 'avrokit.not-run';

function checkHandshake(actual, recorded, offer) {
  // BOTH and CLIENT each accept the call. CLIENT means that the server's hash has changed.
  assert.equal(actual.match === 'NONE', recorded.match === 'NONE');
  if (actual.match !== 'BOTH') {
    assertSameProtocol(actual.serverProtocol, SERVER_PROTOCOL);
    assert.notEqual(actual.serverHash, null);
  }
  for (const key of Object.keys(actual.meta ?? {}))
    assert.ok(offer.meta?.[key], `the server turned on ${key}, which the client did not offer`);
  for (const key of Object.keys(recorded.meta ?? {}))
    assert.ok(actual.meta?.[key], `the server no longer accepts ${key}`);
}

function checkReply(actual, { request, handshake, outcome }) {
  if (handshake) checkHandshake(actual.handshake, handshake, request.handshake);
  if (outcome && !outcome.metadata[NOT_RUN]) delete actual.outcome.metadata[NOT_RUN];
  assert.deepEqual(actual.outcome, outcome);
}

/**
 * Replays the decoded steps of a recording, and throws unless each reply means to the old client
 * what the recorded reply meant. Replies may come in any order that the transport allows.
 */
export async function replayClient(wire, steps, pipe, milestones) {
  const decoder = createDecoder(wire);
  const incoming = on(pipe, 'packet', { close: ['close'] });
  /** The live request for each recorded request. */
  const sent = new Map();
  const replies = new Map();

  async function nextPacket() {
    const { done, value } = await incoming.next();
    assert.ok(!done, 'the server closed the connection');
    return value[0];
  }

  async function replyTo(request) {
    while (!replies.has(request)) {
      const reply = decoder.readReply(await nextPacket());
      replies.set(reply.request, reply);
    }
    return replies.get(request);
  }

  for (const { from, packet, request, reply } of steps) {
    if (from === 'client') {
      if (request) sent.set(request, decoder.readRequest(packet));
      pipe.send(packet);
      if (SLOW_MESSAGES.includes(request?.name)) await milestones.reached(request.name);
    } else if (packet.isLogin) {
      assert.equal((await nextPacket()).bytes[0], packet.bytes[0], 'the status of the SASL login');
    } else if (!ENDLESS_MESSAGES.includes(reply.request.name)) {
      checkReply(await replyTo(sent.get(reply.request)), reply);
    } else {
      await milestones.reached('cancelled');
      // The client ignores the reply to a cancelled call, but without ids it must count that reply.
      if (wire.repliesInOrder) await replyTo(sent.get(reply.request));
    }
  }
}
