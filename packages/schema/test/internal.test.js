/** The tests of the /internal subpaths. They share one process, which saves start-up time. */
import './internal/catalog.js';
import './internal/hints.js';
import './internal/lend-require.js';
import './internal/numbers.js';
import './internal/select-fields.js';
import './internal/versions.js';
