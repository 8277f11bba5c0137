/**
 * Checks that every transport should pass. They need no particular test runner, because a failed
 * check rejects.
 */
export { transportChecks } from './checks.js';
export type { TransportCheck, TransportUnderTest } from './fixture.js';
