/**
 * Scripts often run these commands on many small files, so their start-up time matters. They have a
 * small CommonJS bundle of their own, which starts about 20% faster than the main bundle.
 */
module.exports = ['tojson', 'getschema', 'getmeta', 'count'];
