import type { LimitOptions, Limits } from '@avrokit/schema';
import { checkChoice, resolveLimits } from '@avrokit/schema/internal/options';

/** How to treat input, whatever its schema. */
export interface ReadOptions extends LimitOptions {
  /** `replace` turns invalid UTF-8 into U+FFFD. By default it is an error. */
  readonly invalidUtf8?: 'error' | 'replace';
  /**
   * With false, each `bytes` and `fixed` is a view of the input, which is faster for all but a few bytes.
   * It then changes with the input, and keeps all of that in memory.
   */
  readonly copyBytes?: boolean;
}

/** Read options, checked. They are one object, so that a decoder's cursor is quick to make. */
export interface ReadSettings extends Pick<Required<Limits>, 'maxDepth' | 'maxEmptyValues'> {
  readonly replacesInvalidUtf8: boolean;
  readonly copiesBytes: boolean;
}

export function settingsOf({ limits, invalidUtf8, copyBytes }: ReadOptions): ReadSettings {
  checkChoice('invalidUtf8', invalidUtf8, ['error', 'replace']);
  const { maxDepth, maxEmptyValues } = resolveLimits(limits);
  return {
    maxDepth,
    maxEmptyValues,
    replacesInvalidUtf8: invalidUtf8 === 'replace',
    copiesBytes: copyBytes !== false,
  };
}

export const DEFAULT_SETTINGS = /* @__PURE__ */ settingsOf({});
