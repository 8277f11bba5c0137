import type { Arguments } from './arguments.js';

export interface Flag {
  readonly help: string;
  /** The placeholder for the flag's value in the help text. Without it, the flag takes no value. */
  readonly value?: string;
  /** The value to use if the flag is given without a value. Such a flag takes only numbers. */
  readonly valueIfOmitted?: string;
}

export type Flags = Readonly<Record<string, Flag>>;

export interface Command {
  readonly summary: string;
  /**
   * The positional arguments. An argument in brackets is optional, and `...` means it may repeat.
   */
  readonly usage: string;
  /** Advice that is added to the error when too few arguments are given. */
  readonly advice?: string;
  readonly flags: Flags;
  readonly examples: readonly string[];
  /** Runs the command. It may return an exit status; the default is 0. */
  run(args: Arguments): Promise<number | void>;
}

/** An error in the command line itself, not in the files that it names. The exit status is 2. */
export class UsageError extends Error {}
