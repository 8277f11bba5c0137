/**
 * The powers of ten that a double holds exactly: 1e0 to 1e22. The table exists because `10 ** n` is
 * slow and not always exact.
 */
export const POWERS_OF_TEN: readonly number[] = /* @__PURE__ */ Array.from(
  { length: 23 },
  (_, exponent) => Number(`1e${exponent}`),
);
