/** A transport whose server is played by the test, one message at a time. */
import { createClient } from '@avrokit/ipc-core';
import { bytes, hex } from '@avrokit/testing';
import { BOTH, BOTH_WITH_OFFER, protocol } from './calculator.js';
import { handled, nextTurn } from './timing.js';

/**
 * `connections` lists what the client has opened, and `sent` lists the messages on all of them.
 * A message waits until the test calls its `reply` or `fail`.
 */
export function manualTransport(traits) {
  const connections = [];
  const sent = [];
  function connect(options) {
    const index = connections.length;
    const send = (pieces, exchange) =>
      new Promise((resolve, reject) => {
        const reply = (text) => nextTurn(resolve(text === undefined ? text : bytes(text)));
        const fail = (error) => nextTurn(reject(error));
        sent.push({ index, pieces, text: pieces.map(hex).join(''), exchange, reply, fail });
        if (!exchange.expectsReply) resolve(undefined);
      });
    const connection = { options, isClosed: false, closeCount: 0, send };
    connection.close = () => {
      connection.isClosed = true;
      connection.closeCount++;
    };
    connections.push(connection);
    return connection;
  }
  return { stateful: true, connect, connections, sent, ...traits };
}

/** Creates a client on a transport, with short forms of what tests do with the two. */
export function drive(transport, options) {
  const client = createClient(protocol, transport, options);
  const { connections, sent } = transport;
  return {
    client,
    connections,
    sent,
    call: (...args) => handled(client.call(...args)),
    callAdd: (a, callOptions) => handled(client.call('add', { a }, callOptions)),
    close: () => handled(client.close()),
    /** The hexadecimal of the messages so far. */
    texts: () => nextTurn().then(() => sent.map(({ text }) => text)),
    /** Answers the message at an index in `sent`. */
    reply: (index, text) => nextTurn().then(() => sent.at(index).reply(text)),
    fail: (index, error) => nextTurn().then(() => sent.at(index).fail(error)),
    /** For each connection so far, whether it is closed. */
    closed: () => nextTurn().then(() => connections.map(({ isClosed }) => isClosed)),
  };
}

/** Returns a driven client whose handshake is complete. `sent` starts empty. */
export async function established({ control, handshake, traits, ...options } = {}) {
  const driver = drive(manualTransport(traits), options);
  const ping = driver.client.ping();
  await driver.reply(0, handshake ?? (control ? BOTH_WITH_OFFER : BOTH));
  await ping;
  driver.sent.length = 0;
  return driver;
}
