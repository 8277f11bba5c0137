/**
 * Watches the built-in functions that @avrokit/binary keeps references to as it loads. Import this
 * module before that package.
 */
// This loads first, so the `fromCharCode` that the general UTF-8 path uses is not counted.
import '@avrokit/schema/internal/text';
import buffer from 'node:buffer';
import { watch } from './count-calls.js';

watch(String, ['fromCharCode']);
watch(buffer, ['isAscii']);
watch(Buffer.prototype, ['latin1Slice', 'ucs2Slice', 'utf8Write']);
