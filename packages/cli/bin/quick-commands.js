/**
 * The commands that scripts run on one small file after another. They have a small CommonJS bundle
 * of their own, which starts a fifth sooner than the modules that all commands share.
 */
module.exports = ['tojson', 'getschema', 'getmeta', 'count'];
