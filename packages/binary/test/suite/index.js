// One suite, which generated.test.js and closures.test.js each run with their engine.
import './cursor.js';
import './errors.js';
import './logical.js';
import './meaning.js';
import './memory.js';
import './properties.js';
import './resolution.js';
import './slips.js';
import './strings.js';
import './value-options.js';
import './values.js';
