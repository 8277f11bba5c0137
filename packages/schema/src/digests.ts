export { fingerprintMd5, fingerprintSha256 } from './print/digests.js';
