import type { Arguments } from './arguments.js';

export interface Flag {
  readonly help: string;
  /** What help calls its value. A flag without one is a switch. */
  readonly value?: string;
  /** Its value when it stands alone. Such a flag takes only numbers. */
  readonly whenBare?: string;
}

export type Flags = Readonly<Record<string, Flag>>;

export interface Command {
  readonly summary: string;
  /** Its arguments. Those in brackets are optional, and one with dots may repeat. */
  readonly usage: string;
  /** What someone who gives too few arguments may have wanted. */
  readonly advice?: string;
  readonly flags: Flags;
  readonly examples: readonly string[];
  /** May give an exit status. */
  run(args: Arguments): Promise<number | void>;
}

/** The command line is wrong, as opposed to the files that it names. */
export class UsageError extends Error {}
