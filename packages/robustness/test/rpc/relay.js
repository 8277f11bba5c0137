import net from 'node:net';
import { listen } from '@avrokit/testing';

/** Forwards connections to the port that `portOf` returns. Each can be cut, stalled or delayed. */
export async function startRelay(t, portOf) {
  const connections = new Set();
  const server = net.createServer({ noDelay: true }, (near) => {
    const far = net.connect({ port: portOf(), host: '127.0.0.1', noDelay: true });
    const sockets = [near, far];
    const connection = {
      cut: () => sockets.forEach((socket) => socket.destroy()),
      stall: () => sockets.forEach((socket) => socket.unpipe().pause()),
      flow: () => near.unpipe().pipe(far.unpipe()).pipe(near),
      delay(ms) {
        connection.stall();
        setTimeout(connection.flow, ms);
      },
    };
    for (const socket of sockets) socket.on('error', connection.cut);
    near.on('close', () => {
      connections.delete(connection);
      far.destroySoon();
    });
    connections.add(connection);
    connection.flow();
  });
  t.teardown(() => connections.forEach(({ cut }) => cut()));
  return { port: await listen(t, server), connections };
}
