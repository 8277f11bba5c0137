/**
 * Acts as a released server, by answering each request with the reply that was recorded for the
 * same message and parameters. A client is therefore free to choose its own ids, to add pings, and
 * to make new offers in its handshake.
 */
import assert from 'node:assert/strict';
import { assertSameProtocol, createDecoder } from './decoder.js';
import { CLIENT_PROTOCOL } from './scenario.js';

const CONTROL = 'avrokit.control';
const CONTROL_ENTRIES = ['avrokit.call', 'avrokit.cancel', 'avrokit.confirm'];
const TIMEOUT = 'avrokit.timeout-ms';

/** The released server finds a call's number only if the request starts with these bytes. */
const CALL_NUMBER_PREFIX = Buffer.from('\x02\x18avrokit.call\x08');

const keyOf = ({ name, params }) => [name, ...Object.values(params)].join(':');

/** The metadata that the application set. */
const userEntriesOf = ({ metadata }) =>
  Object.entries(metadata).filter(([key]) => key !== TIMEOUT && !CONTROL_ENTRIES.includes(key));

/**
 * Returns `serve`, which takes the pipe of a new connection. `received` lists the calls that were
 * accepted, and `problems` lists what the released server would have misunderstood.
 */
export function createOldServer(wire, steps, milestones) {
  const requests = steps.flatMap((step) => step.request ?? []);
  const replies = steps.flatMap((step) => step.reply ?? []);
  const logins = steps.filter(({ packet }) => packet.isLogin).map(({ packet }) => packet);
  const refusal = replies.find(({ handshake }) => handshake?.match === 'NONE');
  const acceptance = replies.find(({ handshake }) => handshake?.match === 'BOTH');
  const hasControl = Boolean(acceptance.handshake.meta?.[CONTROL]);
  const knownHashes = new Set();
  const received = [];
  const problems = [];

  function acceptsHandshake({ clientHash, clientProtocol, serverHash, meta }) {
    if (clientProtocol !== null) {
      assertSameProtocol(clientProtocol, CLIENT_PROTOCOL);
      knownHashes.add(clientHash.toString('hex'));
    }
    if (!knownHashes.has(clientHash.toString('hex'))) return false;
    assert.deepEqual(serverHash, refusal.handshake.serverHash);
    if (hasControl) assert.ok(meta?.[CONTROL], `the client no longer offers ${CONTROL}`);
    return true;
  }

  function checkRequest(request) {
    const recorded = requests.find((each) => keyOf(each) === keyOf(request));
    assert.ok(recorded, `no request like "${keyOf(request)}" was recorded`);
    assert.deepEqual(userEntriesOf(request), userEntriesOf(recorded));
    if (recorded.name === 'greet' && recorded.metadata[TIMEOUT])
      assert.match(String(request.metadata[TIMEOUT]), /^\d+$/);
    for (const key of CONTROL_ENTRIES.filter((each) => request.metadata[each]))
      assert.ok(hasControl && !request.handshake, `the client sent ${key} without an agreement`);
    if (request.metadata['avrokit.call'])
      assert.deepEqual(request.body.subarray(0, CALL_NUMBER_PREFIX.length), CALL_NUMBER_PREFIX);
  }

  function serve(pipe) {
    const decoder = createDecoder(wire);
    const unanswered = [];
    let cancelled = Buffer.alloc(0);

    function send(request, ...parts) {
      const packet = wire.pack(Buffer.concat(parts), request.id);
      decoder.readReply(packet);
      pipe.send(packet);
    }

    function isReady({ name, metadata }) {
      if (name === 'wait') return received.includes('release');
      if (name === 'hang') return metadata['avrokit.call']?.equals(cancelled);
      return name !== 'drain';
    }

    /** Where the transport allows it, the newest request is answered first. */
    function answerReadyRequests() {
      for (const request of wire.repliesInOrder ? [...unanswered] : unanswered.toReversed()) {
        if (!isReady(request)) {
          if (wire.repliesInOrder) return;
          continue;
        }
        unanswered.splice(unanswered.indexOf(request), 1);
        const { body } = replies.find(
          (each) => each.outcome && keyOf(each.request) === keyOf(request),
        );
        send(request, ...(request.handshake ? [acceptance.head] : []), body);
        if (request.name === 'hang') milestones.reach('cancelled');
      }
    }

    function onPacket(packet) {
      if (packet.isLogin) {
        assert.deepEqual(packet.bytes, logins[0].bytes);
        return pipe.send(logins[1]);
      }
      const request = decoder.readRequest(packet);
      if (request.handshake && !acceptsHandshake(request.handshake))
        return send(request, refusal.head, refusal.body);
      checkRequest(request);
      if (request.name) received.push(keyOf(request));
      cancelled = request.metadata['avrokit.cancel'] ?? cancelled;
      if (request.expectsReply) unanswered.push(request);
      answerReadyRequests();
      milestones.reach(request.name);
    }

    function fail(error) {
      problems.push(error.message);
      pipe.close();
    }

    pipe.on('error', fail).on('packet', (packet) => {
      try {
        onPacket(packet);
      } catch (error) {
        fail(error);
      }
    });
    // Closing the connection also cancels its calls.
    pipe.on('close', () => milestones.reach('cancelled'));
  }

  return { serve, received, problems };
}
