import type { Socket } from 'node:net';
import type { WebSocket } from 'ws';

/** How long a peer has to answer our closing frame. */
const CLOSE_WAIT_MS = 2000;

const MAX_PAUSED_SILENCE_MS = 250;

/**
 * Without a limit on the size of a batch, the two ends would take turns instead of working at the
 * same time.
 */
const MESSAGES_PER_WRITE = 12;

/** A WebSocket and its underlying socket. In Node, the client and the server both use it. */
export class Wire {
  /** How many messages have been sent in this turn of the event loop. */
  #count = 0;
  #pongTimer: NodeJS.Timeout | undefined;

  constructor(
    private readonly webSocket: WebSocket,
    /**
     * Bun's replacement for ws gives a client no socket, so there it has no batches or heartbeats.
     */
    private readonly socket: Socket | undefined,
    private readonly periodMs = 15_000,
  ) {}

  /** Messages that are sent in one turn of the event loop share their system calls. */
  send(data: Uint8Array): void {
    if (this.#count++ === 0) {
      this.socket?.cork();
      process.nextTick(this.#uncork);
    }
    this.webSocket.send(data);
    if (this.#count % MESSAGES_PER_WRITE > 0) return;
    this.socket?.uncork();
    this.socket?.cork();
  }

  readonly #uncork = (): void => {
    this.#count = 0;
    this.socket?.uncork();
  };

  /** Stops reading. The peer's pings then go unanswered, so we send unsolicited pongs instead. */
  pause(): void {
    this.webSocket.pause();
    const delayMs = Math.min(this.periodMs / 4 || Infinity, MAX_PAUSED_SILENCE_MS);
    this.#pongTimer ??= setInterval(() => this.webSocket.pong(), delayMs).unref();
  }

  resume(): void {
    if (!this.#pongTimer) return;
    clearInterval(this.#pongTimer);
    this.#pongTimer = undefined;
    this.webSocket.resume();
  }

  /**
   * Pings every period, and calls `onSilence` if two periods then pass without a byte from the
   * peer. A period does not count if `isSilenceExpected` returns true, as it does while we are not
   * reading.
   */
  startHeartbeat(onSilence: () => void, isSilenceExpected?: () => boolean): void {
    const { socket, periodMs } = this;
    if (!socket || !(periodMs > 0 && periodMs < 2 ** 31)) return;
    let bytesRead = -1;
    let silentPeriods = 0;
    const beat = (): void => {
      silentPeriods =
        socket.bytesRead === bytesRead && !isSilenceExpected?.() ? silentPeriods + 1 : 0;
      bytesRead = socket.bytesRead;
      if (silentPeriods < 2) this.webSocket.ping();
      else onSilence();
    };
    // After a long pause of this process, a pong may be unread. An immediate runs after it is read.
    const timer = setInterval(() => setImmediate(beat), periodMs).unref();
    this.webSocket.once('close', () => clearInterval(timer));
  }
}

/** Closes with a closing frame, but does not wait long for a stalled peer. */
export function closeGracefully(webSocket: WebSocket, code: number, reason?: string): void {
  if (webSocket.readyState === webSocket.CLOSED) return;
  const timer = setTimeout(() => webSocket.terminate(), CLOSE_WAIT_MS).unref();
  webSocket.once('close', () => clearTimeout(timer));
  webSocket.close(code, reason);
  // Reading must continue, or the peer's closing frame would not be seen.
  if (webSocket.isPaused) webSocket.resume();
}
