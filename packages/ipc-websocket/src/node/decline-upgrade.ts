import type { IncomingMessage, Server as HttpServer } from 'node:http';
import type { Socket } from 'node:net';
import { TLSSocket } from 'node:tls';

/**
 * Returns a request that offers another protocol, such as h2c, to its server as plain HTTP. Once a
 * server has an `upgrade` listener, Node detaches every such request from its HTTP parser. So the
 * request is fed to the server again, without its `Upgrade` header.
 */
export function declineUpgrade(
  httpServer: HttpServer,
  request: IncomingMessage,
  socket: Socket,
  rest: Buffer,
): void {
  const { method, url, httpVersion, rawHeaders } = request;
  let head = `${method} ${url} HTTP/${httpVersion}\r\n`;
  for (let i = 0; i < rawHeaders.length; i += 2) {
    if (rawHeaders[i]!.toLowerCase() !== 'upgrade')
      head += `${rawHeaders[i]}: ${rawHeaders[i + 1]}\r\n`;
  }
  socket.unshift(Buffer.concat([Buffer.from(`${head}\r\n`, 'latin1'), rest]));
  httpServer.emit(socket instanceof TLSSocket ? 'secureConnection' : 'connection', socket);
}
