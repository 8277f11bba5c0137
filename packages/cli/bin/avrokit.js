#!/usr/bin/env node
const quickCommands = require('./quick-commands.js');

async function start(args) {
  const { main } = quickCommands.includes(args[0])
    ? require('../dist/bundle/quick.cjs')
    : await import('../dist/bundle/main.js');
  process.exitCode = await main(args);
}

start(process.argv.slice(2));
