import type { Socket } from 'node:net';
import type { WebSocket } from 'ws';

/** How long a peer gets to answer our closing frame. */
const CLOSE_WAIT_MS = 2000;

const MAX_PAUSED_SILENCE_MS = 250;

/** With no bound on a batch, the two ends would take turns instead of working at the same time. */
const MESSAGES_PER_WRITE = 12;

/** A WebSocket with the socket under it: what the two ends of a connection in Node both need. */
export class Wire {
  /** How many messages have been sent in this turn of the event loop. */
  #count = 0;
  #reassuring: NodeJS.Timeout | undefined;

  constructor(
    private readonly webSocket: WebSocket,
    /** Bun's stand-in for ws gives a client none, so it has neither batches nor heartbeats. */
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

  /** Stops reading. The peer's pings then go unanswered, so it gets pongs that it did not ask for. */
  pause(): void {
    this.webSocket.pause();
    const delayMs = Math.min(this.periodMs / 4 || Infinity, MAX_PAUSED_SILENCE_MS);
    this.#reassuring ??= setInterval(() => this.webSocket.pong(), delayMs).unref();
  }

  resume(): void {
    if (!this.#reassuring) return;
    clearInterval(this.#reassuring);
    this.#reassuring = undefined;
    this.webSocket.resume();
  }

  /**
   * Pings every period, and calls `onSilence` if two periods then pass without a byte from the
   * peer. While we are not reading, silence proves nothing: that is what `isExcused` is for.
   */
  startHeartbeat(onSilence: () => void, isExcused?: () => boolean): void {
    const { socket, periodMs } = this;
    if (!socket || !(periodMs > 0 && periodMs < 2 ** 31)) return;
    let bytesRead = -1;
    let silentPeriods = 0;
    const beat = (): void => {
      silentPeriods = socket.bytesRead === bytesRead && !isExcused?.() ? silentPeriods + 1 : 0;
      bytesRead = socket.bytesRead;
      if (silentPeriods < 2) this.webSocket.ping();
      else onSilence();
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
