import type { Socket } from 'node:net';
import type { WebSocket } from 'ws';

/** How long a peer gets to answer our closing frame. */
const CLOSE_WAIT_MS = 2000;

/** With no bound on a batch, the two ends would take turns instead of working at the same time. */
const MESSAGES_PER_WRITE = 8;

/** A WebSocket with the socket under it: what the two ends of a connection in Node both need. */
export class Wire {
  /** How many messages have been sent in this turn of the event loop. */
  private count = 0;

  constructor(
    private readonly webSocket: WebSocket,
    private readonly socket: Socket,
  ) {}

  /** Messages that are sent in one turn of the event loop share their system calls. */
  send(data: Uint8Array): void {
    if (this.count++ === 0) {
      this.socket.cork();
      process.nextTick(this.uncork);
    }
    this.webSocket.send(data);
    if (this.count % MESSAGES_PER_WRITE > 0) return;
    this.socket.uncork();
    this.socket.cork();
  }

  private readonly uncork = (): void => {
    this.count = 0;
    this.socket.uncork();
  };

  /**
   * Pings every period, and calls `onSilence` if a whole period then passes without a byte from the
   * peer. While we are not reading, silence proves nothing: that is what `isExcused` is for.
   */
  startHeartbeat(onSilence: () => void, periodMs = 15_000, isExcused?: () => boolean): void {
    if (!(periodMs > 0 && periodMs < 2 ** 31)) return;
    let bytesAtPing = -1;
    const beat = (): void => {
      const excused = isExcused?.();
      if (this.socket.bytesRead === bytesAtPing && !excused) return onSilence();
      bytesAtPing = excused ? -1 : this.socket.bytesRead;
      this.webSocket.ping();
    };
    // After a long pause of this process, the answer may be waiting. An immediate runs after it is read.
    const timer = setInterval(() => setImmediate(beat), periodMs).unref();
    this.webSocket.once('close', () => clearInterval(timer));
  }
}

/** Closes politely, but does not wait long for a stalled peer. */
export function hangUp(webSocket: WebSocket, code: number, reason?: string): void {
  if (webSocket.readyState === webSocket.CLOSED) return;
  const timer = setTimeout(() => webSocket.terminate(), CLOSE_WAIT_MS).unref();
  webSocket.once('close', () => clearTimeout(timer));
  webSocket.close(code, reason);
  // The peer's closing frame has to be read.
  if (webSocket.isPaused) webSocket.resume();
}
