/** Checks that every transport should pass. They need no test runner: a failure is a rejection. */
export { transportChecks } from './checks.js';
export type { TransportCheck, TransportUnderTest } from './scene.js';
