import { AvroError } from '@avrokit/schema';
import { backOffMs } from '@avrokit/schema/internal/network';
import { startIdleTimer } from '../timers.js';
import type { Transport } from '../transport.js';
import type { Attempt } from './attempt.js';
import type { Channel } from './channel.js';
import { createPing } from './ping.js';
import { isUnavailable } from './retry.js';

/** The wait before a server that failed is tried again. It doubles each time, up to 5 seconds. */
const FIRST_REST_MS = 200;
const PROBE_TIMEOUT_MS = 5000;

/** The members hang on `connect`, so that a wrapper which replaces that is not passed over in silence. */
const MEMBERS = Symbol.for('avrokit.members');

/**
 * A transport that spreads calls over others: each call goes to the one with the fewest in flight. A call
 * that certainly did not run goes on to the next, and a server that failed rests until it answers a ping.
 */
export function balancedTransport(transports: readonly Transport[]): Transport {
  const list: unknown = transports;
  if (!Array.isArray(list) || transports.length === 0 || !transports.every(isTransport)) {
    throw new AvroError('INVALID_ARGUMENT', 'expected a list of one or more transports');
  }
  // Each server has a handshake of its own, so the client connects to the members itself.
  const connect = (): never => {
    throw new AvroError(
      'INVALID_ARGUMENT',
      'a balanced transport cannot be wrapped; wrap each of its members',
    );
  };
  const members = transports.flatMap((transport) => membersOf(transport) ?? transport);
  return { stateful: false, connect: Object.assign(connect, { [MEMBERS]: members }) };
}

export function isTransport(value: Transport | undefined): boolean {
  return typeof value?.connect === 'function';
}

export function membersOf(transport: Transport): readonly Transport[] | undefined {
  return (transport as { connect: { [MEMBERS]?: Transport[] } }).connect[MEMBERS];
}

class Member {
  inFlight = 0;
  failures = 0;
  restsUntil = 0;
  probe: Attempt | undefined;

  constructor(readonly channel: Channel) {}

  noteFailure(): void {
    if (this.restsUntil > performance.now()) return;
    this.restsUntil = performance.now() + backOffMs(FIRST_REST_MS, ++this.failures);
  }

  /** A ping takes the risk that a call otherwise would. */
  probeIfRested(): void {
    if (this.failures === 0 || this.probe || this.restsUntil > performance.now()) return;
    const [ping, answered] = createPing();
    const timer = startIdleTimer(PROBE_TIMEOUT_MS, () =>
      ping.giveUp(new AvroError('TIMEOUT', 'the ping timed out')),
    );
    const end = (error?: unknown): void => {
      clearTimeout(timer);
      this.probe = undefined;
      if (isUnwell(error)) this.noteFailure();
      else this.failures = 0;
    };
    this.probe = ping;
    answered.then(() => end(), end);
    this.channel.send(ping);
  }
}

/** Chooses among the channels of a balanced transport. */
export class Balancer {
  readonly #members: Member[];
  #next = 0;

  constructor(channels: readonly Channel[]) {
    this.#members = channels.map((channel) => new Member(channel));
  }

  async run(attempt: (channel: Channel) => Promise<unknown>): Promise<unknown> {
    for (let untried = this.#members; ;) {
      const member = this.#choose(untried);
      member.inFlight++;
      try {
        const response = await attempt(member.channel);
        member.failures = 0;
        return response;
      } catch (error) {
        if (isUnwell(error)) member.noteFailure();
        untried = untried.filter((other) => other !== member);
        const { code, didNotRun } = error as AvroError;
        const isElsewhereBetter = code === 'TRANSPORT_FAILED' || isUnavailable(error);
        if (!didNotRun || !isElsewhereBetter || untried.length === 0) throw error;
      } finally {
        member.inFlight--;
      }
    }
  }

  stopProbes(reason: AvroError): void {
    for (const { probe } of this.#members) probe?.giveUp(reason);
  }

  /** Among equals it takes turns. If all are resting, one of them is tried all the same. */
  #choose(candidates: readonly Member[]): Member {
    for (const member of this.#members) member.probeIfRested();
    const healthy = candidates.filter(({ failures }) => failures === 0);
    const pool = healthy.length > 0 ? healthy : candidates;
    const fewest = Math.min(...pool.map(({ inFlight }) => inFlight));
    const best = pool.filter(({ inFlight }) => inFlight === fewest);
    const chosen = best.find((member) => this.#members.indexOf(member) >= this.#next) ?? best[0]!;
    this.#next = this.#members.indexOf(chosen) + 1;
    return chosen;
  }
}

function isUnwell(error: unknown): boolean {
  return (
    error instanceof AvroError &&
    (['TIMEOUT', 'TRANSPORT_FAILED'].includes(error.code) || isUnavailable(error))
  );
}
