import type { Schema } from '../model/schema.js';
import { checkChoice, warnOfUnknownOptions } from '../support/check-options.js';
import { type Incompatibility, inspect } from './inspect.js';

/** Options of `checkCompatibility` and `checkVersions`. */
export interface CompatibilityOptions {
  /** Gives a registry's verdict, in which a change of unit, scale or meaning is no problem. */
  readonly ignoreLogicalTypes?: boolean;
}

/** Lists what stops `reader` from reading `writer`. A named type is reported where it first occurs. */
export function checkCompatibility(
  pair: { reader: Schema; writer: Schema },
  options?: CompatibilityOptions,
): Incompatibility[] {
  warnOfUnknownOptions('checkCompatibility', pair, { reader: true, writer: true });
  warnOfUnknownOptions('checkCompatibility', options, { ignoreLogicalTypes: true });
  return inspect(pair.writer, pair.reader, options?.ignoreLogicalTypes ? 'none' : 'all').found;
}

const MODES = [
  'backward',
  'forward',
  'full',
  'backward-transitive',
  'forward-transitive',
  'full-transitive',
] as const;

/**
 * A schema registry's rule. `backward`: the newest version reads the one before it. `forward`: the
 * reverse. `full`: both. `-transitive`: against every earlier version.
 */
export type CompatibilityMode = (typeof MODES)[number];

/** An incompatibility between two versions, which it gives by their index in the list. */
export interface VersionIncompatibility extends Incompatibility {
  readonly reader: number;
  readonly writer: number;
}

/** Checks the last of a list of versions, oldest first, against those before it. */
export function checkVersions(
  versions: readonly Schema[],
  mode: CompatibilityMode,
  options?: CompatibilityOptions,
): VersionIncompatibility[] {
  checkChoice('the mode', String(mode), MODES);
  const newest = versions.length - 1;
  const check = (reader: number, writer: number): VersionIncompatibility[] =>
    checkCompatibility({ reader: versions[reader]!, writer: versions[writer]! }, options).map(
      (found) => ({
        ...found,
        reader,
        writer,
      }),
    );
  return [...versions.keys()]
    .slice(mode.endsWith('transitive') ? 0 : -2, -1)
    .flatMap((older) => [
      ...(mode.startsWith('forward') ? [] : check(newest, older)),
      ...(mode.startsWith('backward') ? [] : check(older, newest)),
    ]);
}
