/** Powers of ten up to this one are exact doubles. `10 ** n` is a slow call, and not always exact. */
export const POWERS_OF_TEN: readonly number[] = /* @__PURE__ */ Array.from(
  { length: 23 },
  (_, exponent) => Number(`1e${exponent}`),
);
