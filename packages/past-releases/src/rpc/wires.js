/**
 * The transports, written without Avrokit so that a test can act as either end.
 *
 * A connection is seen as a pipe of packets. A packet is `{ bytes, id? }`: one Avro message with
 * its framing, exactly as it was sent. Only HTTP has the `id`, which pairs a response with its
 * request. SASL's first packet in each direction is the login step, and has `isLogin`.
 */
import { EventEmitter, once } from 'node:events';
import { createServer as createHttpServer, request as httpRequest } from 'node:http';
import { connect as connectTcp, createServer as createTcpServer } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { WebSocket, WebSocketServer } from 'ws';

export const HOST = '127.0.0.1';
const CONTENT_TYPE = 'avro/binary';
const SUBPROTOCOL = 'avro';
const CREDENTIALS = { username: 'ada', password: 'secret' };

/** A pipe emits `packet`, `error` and `close`. */
const createPipe = (send, close) => Object.assign(new EventEmitter(), { send, close });

/**
 * Reads buffers that each start with a 4-byte length: `count` of them, or else up to an empty one.
 * It returns undefined if `bytes` ends too soon.
 */
function readBuffers(bytes, offset, count) {
  const buffers = [];
  while (count === undefined ? buffers.at(-1)?.length !== 0 : buffers.length < count) {
    if (offset + 4 > bytes.length) return undefined;
    const end = offset + 4 + bytes.readUInt32BE(offset);
    if (end > bytes.length) return undefined;
    buffers.push(bytes.subarray(offset + 4, end));
    offset = end;
  }
  return { message: Buffer.concat(buffers), end: offset };
}

function uint32(value) {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(value);
  return bytes;
}

const frame = (message) => Buffer.concat([uint32(message.length), message, uint32(0)]);

const http = {
  isStateful: false,
  unpack: ({ bytes, id }) => ({ id, ...readBuffers(bytes, 0) }),
  pack: (message, id) => ({ bytes: frame(message), id }),
  async connect(port) {
    const requests = [];
    function send({ bytes, id }) {
      const headers = { 'content-type': CONTENT_TYPE };
      const request = httpRequest({ host: HOST, port, method: 'POST', headers, agent: false });
      requests.push(request);
      request.on('error', () => pipe.emit('close')).end(bytes);
      request.on('response', async (response) => {
        const head = `${response.statusCode} ${response.headers['content-type']}`;
        const body = await buffer(response);
        if (head === `200 ${CONTENT_TYPE}`) pipe.emit('packet', { bytes: body, id });
        else pipe.emit('error', new Error(`unexpected response: ${head}`));
      });
    }
    const pipe = createPipe(send, () => requests.forEach((request) => request.destroy()));
    return pipe;
  },
  createListener(onPipe) {
    const responses = [];
    const pipe = createPipe(
      ({ bytes, id }) => responses[id].setHeader('content-type', CONTENT_TYPE).end(bytes),
      () => responses.forEach((response) => response.destroy()),
    );
    onPipe(pipe);
    return createHttpServer(async (request, response) => {
      const head = `${request.method} ${request.headers['content-type']}`;
      const bytes = await buffer(request);
      const id = responses.push(response) - 1;
      if (head === `POST ${CONTENT_TYPE}`) pipe.emit('packet', { bytes, id });
      else pipe.emit('error', new Error(`unexpected request: ${head}`));
    });
  },
  createTransport: (load, port) => load('ipc-http').httpTransport(`http://${HOST}:${port}/`),
  serve: (load, server) => createHttpServer(load('ipc-http/node').createNodeHandler(server)),
};

function webSocketPipe(socket) {
  const pipe = createPipe(
    ({ bytes }) => socket.send(bytes),
    () => socket.terminate(),
  );
  socket.on('message', (bytes, isBinary) => {
    if (isBinary && socket.protocol === SUBPROTOCOL) pipe.emit('packet', { bytes });
    else pipe.emit('error', new Error(`expected a binary message of the subprotocol avro`));
  });
  socket.on('close', () => pipe.emit('close'));
  return pipe;
}

const websocket = {
  isStateful: true,
  unpack: ({ bytes }) => ({ id: bytes.readUInt32BE(), ...readBuffers(bytes, 4) }),
  pack: (message, id) => ({ bytes: Buffer.concat([uint32(id), frame(message)]) }),
  async connect(port) {
    const socket = new WebSocket(`ws://${HOST}:${port}/`, SUBPROTOCOL);
    const pipe = webSocketPipe(socket);
    await once(socket, 'open');
    return pipe;
  },
  createListener(onPipe) {
    const server = createHttpServer();
    const handleProtocols = (offered) => offered.has(SUBPROTOCOL) && SUBPROTOCOL;
    new WebSocketServer({ server, handleProtocols }).on('connection', (socket) =>
      onPipe(webSocketPipe(socket)),
    );
    return server;
  },
  createTransport: (load, port) =>
    load('ipc-websocket').webSocketTransport(`ws://${HOST}:${port}/`, { maxRetries: 0 }),
  serve(load, server) {
    const listener = createHttpServer();
    load('ipc-websocket/node').attachWebSocket(server, listener);
    return listener;
  },
};

/** Splits a socket's bytes into packets. `loginBuffers` is the number in the peer's login step. */
function tcpPipe(socket, unpack, loginBuffers) {
  const pipe = createPipe(
    ({ bytes }) => socket.write(bytes),
    () => socket.destroy(),
  );
  let unread = Buffer.alloc(0);
  let isLogin = loginBuffers > 0;
  socket.setNoDelay().on('data', (chunk) => {
    unread = Buffer.concat([unread, chunk]);
    for (;;) {
      const end = (isLogin ? readBuffers(unread, 1, loginBuffers) : unpack({ bytes: unread }))?.end;
      if (end === undefined) return;
      const packet = { bytes: unread.subarray(0, end), ...(isLogin && { isLogin }) };
      unread = unread.subarray(end);
      isLogin = false;
      pipe.emit('packet', packet);
    }
  });
  // A reset is followed by `close`, which is all that the pipe's user needs to know.
  socket.on('error', () => {}).on('close', () => pipe.emit('close'));
  return pipe;
}

function tcpWire(framing, packets, auth) {
  const isSasl = framing === 'sasl';
  const authenticate = auth && ((given) => given.password === auth.password && given.username);
  return {
    ...packets,
    isStateful: true,
    repliesInOrder: isSasl,
    async connect(port) {
      const socket = connectTcp(port, HOST);
      await once(socket, 'connect');
      return tcpPipe(socket, packets.unpack, isSasl ? 1 : 0);
    },
    createListener: (onPipe) =>
      createTcpServer((socket) => onPipe(tcpPipe(socket, packets.unpack, isSasl ? 2 : 0))),
    createTransport: (load, port) =>
      load('ipc-tcp').tcpTransport({ host: HOST, port, framing, auth, maxRetries: 0 }),
    serve(load, server) {
      const listener = createTcpServer();
      load('ipc-tcp').attachTcp(server, listener, { framing, authenticate });
      return listener;
    },
  };
}

const nettyPackets = {
  unpack: ({ bytes }) =>
    bytes.length < 8
      ? undefined
      : { id: bytes.readUInt32BE(), ...readBuffers(bytes, 8, bytes.readUInt32BE(4)) },
  pack: (message, id) => ({
    bytes: Buffer.concat([uint32(id), uint32(1), uint32(message.length), message]),
  }),
};

const saslPackets = {
  unpack: ({ bytes }) => readBuffers(bytes, 0),
  pack: (message) => ({ bytes: frame(message) }),
};

/**
 * `connect` and `createListener` make pipes. `createTransport` and `serve` make the real ends,
 * with the packages that `load` returns.
 */
export const WIRES = {
  http,
  websocket,
  netty: tcpWire('netty', nettyPackets),
  sasl: tcpWire('sasl', saslPackets),
  'sasl-plain': tcpWire('sasl', saslPackets, CREDENTIALS),
};
