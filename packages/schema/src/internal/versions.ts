/**
 * Comparing two versions of a set of types and protocols. Only Avrokit's packages may import this
 * module.
 */
export { compareVersions } from '../versions/compare-versions.js';
export type { VersionReport } from '../versions/report.js';
export type { Version } from '../versions/version.js';
