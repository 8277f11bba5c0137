// generated.test.js and closures.test.js both run this suite, each with its own engine.
import './cursor.js';
import './errors.js';
import './logical.js';
import './logical-resolution.js';
import './memory.js';
import './properties.js';
import './record-matching.js';
import './resolution.js';
import './strings.js';
import './value-options.js';
import './values.js';
