import { AvroError } from '@avrokit/schema';
import type { Server } from '../server/server.js';

/**
 * Sits between a transport and its server. It records what the transport does, and can make a
 * message fail.
 */
export class Spy {
  readonly server: Server;
  /** How many messages the server has been given. */
  messages = 0;
  /**
   * Makes the next message fail as if it were malformed. The transport then has no reply to send,
   * and drops its connection.
   */
  failsNext = false;
  /** Resolves once the server's end of a connection has been closed. */
  readonly disconnected: Promise<void>;

  constructor(server: Server) {
    let noteClose: () => void;
    this.disconnected = new Promise((resolve) => (noteClose = resolve));
    const accept: Server['accept'] = (options) => {
      const connection = server.accept(options);
      return {
        handle: (message, turn) => {
          this.messages++;
          if (!this.failsNext) return connection.handle(message, turn);
          this.failsNext = false;
          return Promise.reject(new AvroError('INVALID_DATA', 'the message is malformed'));
        },
        close() {
          connection.close();
          noteClose();
        },
      };
    };
    this.server = { ...server, accept };
  }
}
