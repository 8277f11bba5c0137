/** Decodes the packets of a conversation with avsc, so that Avrokit does not check its own work. */
import assert from 'node:assert/strict';
import avsc from 'avsc';
import { CLIENT_PROTOCOL, SERVER_PROTOCOL } from './scenario.js';

const typeOf = (schema) => avsc.Type.forSchema(schema, { wrapUnions: 'never' });
const recordOf = (fields) =>
  typeOf({
    type: 'record',
    name: 'Handshake',
    fields: Object.entries(fields).map(([name, type]) => ({ name, type })),
  });

const MD5 = { type: 'fixed', name: 'MD5', size: 16 };
const BYTES_MAP = { type: 'map', values: 'bytes' };
const [BOOLEAN, STRING, METADATA] = ['boolean', 'string', BYTES_MAP].map(typeOf);
const HANDSHAKE_REQUEST = recordOf({
  clientHash: MD5,
  clientProtocol: ['null', 'string'],
  serverHash: 'MD5',
  meta: ['null', BYTES_MAP],
});
const HANDSHAKE_RESPONSE = recordOf({
  match: { type: 'enum', name: 'Match', symbols: ['BOTH', 'CLIENT', 'NONE'] },
  serverProtocol: ['null', 'string'],
  serverHash: ['null', MD5],
  meta: ['null', BYTES_MAP],
});

const clientService = avsc.Service.forProtocol(CLIENT_PROTOCOL);
const serverService = avsc.Service.forProtocol(SERVER_PROTOCOL);

/** Returns a function that reads the next value of a message. Its `rest` is the unread bytes. */
function readerOf(message) {
  function read(type) {
    const { value, offset } = type.decode(read.rest);
    assert.notEqual(offset, -1, 'the message ends too soon');
    read.rest = read.rest.subarray(offset);
    return value;
  }
  read.rest = message;
  return read;
}

const toJson = (value) => JSON.parse(JSON.stringify(value));

/** Reads a reply after its handshake. */
function readOutcome(read, name) {
  const metadata = { ...read(METADATA) };
  const message = serverService.message(name);
  if (read(BOOLEAN)) {
    const errorType = message?.errorType ?? avsc.Type.forSchema(['string'], { wrapUnions: true });
    const error = read(errorType);
    return { metadata, error: toJson(typeof error === 'string' ? { string: error } : error) };
  }
  return { metadata, response: message ? toJson(read(message.responseType)) : null };
}

/** Follows one connection, and pairs each reply with its request. Give it every packet in order. */
export function createDecoder(wire) {
  let isEstablished = false;
  const unanswered = [];

  function readRequest(packet) {
    const { id, message } = wire.unpack(packet);
    const read = readerOf(message);
    const handshake = isEstablished ? undefined : read(HANDSHAKE_REQUEST);
    const body = read.rest;
    const metadata = { ...read(METADATA) };
    const name = read(STRING);
    const definition = clientService.message(name);
    const params = name ? toJson(read(definition.requestType)) : {};
    assert.equal(read.rest.length, 0, `the request "${name}" has extra bytes`);
    const expectsReply = Boolean(handshake) || !definition?.oneWay;
    const request = { id, handshake, body, metadata, name, params, expectsReply };
    if (expectsReply) unanswered.push(request);
    return request;
  }

  function readReply(packet) {
    const { id, message } = wire.unpack(packet);
    // SASL has no ids, so this finds the oldest request.
    const index = unanswered.findIndex((request) => request.id === id);
    assert.notEqual(index, -1, `no request is waiting for a reply with the id ${id}`);
    const [request] = unanswered.splice(index, 1);
    const read = readerOf(message);
    const handshake = request.handshake && read(HANDSHAKE_RESPONSE);
    const body = read.rest;
    const reply = {
      request,
      handshake,
      head: message.subarray(0, message.length - body.length),
      body,
    };
    if (handshake?.match === 'NONE') return reply;
    isEstablished = wire.isStateful;
    const outcome = readOutcome(read, request.name);
    assert.equal(read.rest.length, 0, `the reply to "${request.name}" has extra bytes`);
    return { ...reply, outcome };
  }

  return { readRequest, readReply };
}

/** Parses a recording. Each step gets its `packet`, and the `request` or `reply` that it holds. */
export function decodeRecording(wire, recording) {
  const decoder = createDecoder(wire);
  return recording.packets.map(({ from, hex, ...rest }) => {
    const packet = { ...rest, bytes: Buffer.from(hex, 'hex') };
    if (packet.isLogin) return { from, packet };
    return from === 'client'
      ? { from, packet, request: decoder.readRequest(packet) }
      : { from, packet, reply: decoder.readReply(packet) };
  });
}

/** Checks that a protocol's text declares the same messages and types as a given definition. */
export function assertSameProtocol(text, definition) {
  const describe = (protocol) =>
    avsc.Service.forProtocol(protocol)
      .messages.map(({ name, oneWay, requestType, responseType, errorType }) =>
        JSON.stringify([name, oneWay, requestType.fields, responseType, errorType]),
      )
      .sort();
  assert.deepEqual(describe(JSON.parse(text)), describe(definition));
}
