import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import http from 'node:http';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { createNodeHandler } from '@avrokit/ipc-http/node';
import { attachWebSocket } from '@avrokit/ipc-websocket/node';
import { gate, listen, scratchFolder, tempFolder } from '@avrokit/testing';
import { createService, definition } from '@avrokit/testing/service';
import test from 'ava';
import { build } from 'esbuild';
import { data, here, run } from '../peers/index.js';
import { projectWith } from '../peers/projects.js';

const EXPECTED = {
  bytes: [2, 2, 97, 2],
  binary: true,
  json: '1152921504606846976',
  ordering: [128, 0, 0, 1],
  digest: 32,
  arrow: '1152921504606846976',
  codegen: true,
  registry: 'a',
  streams: ['a', 'a'],
  writesZstandard: 300,
  ...{ deflate: 5, snappy: 8, zstandard: 8, bzip2: 8, xz: 8 },
  http: ['héllo', 'Refusal'],
  webSocket: ['héllo', 'Refusal'],
};

/**
 * Starts a server with the given pages, and with the files and RPC service that the checks use.
 * `results` resolves to the results that the checks post to it.
 */
async function startCheckServer(t, pages = {}) {
  const { server } = createService();
  const results = gate();
  const listener = http.createServer((request, response) => {
    const [, root, name] = request.url.split('/');
    if (root === 'rpc') return createNodeHandler(server)(request, response);
    if (root === 'results')
      return json(request)
        .then(results.open)
        .then(() => response.end());
    if (root === 'protocol') return response.end(JSON.stringify({ ...definition, doc: 'Größe' }));
    if (root !== 'files')
      return response.writeHead(200, pages[root]?.headers).end(pages[root]?.body);
    const path =
      name === 'deflate'
        ? 'apache-avro/share/test/data/weather-deflate'
        : `arrow-testing/data/avro/alltypes_plain.${name}`;
    response.end(readFileSync(data(`${path}.avro`)));
  });
  attachWebSocket(server, listener);
  return { origin: `http://127.0.0.1:${await listen(t, listener)}`, results };
}

async function runInChromium(t, scriptSources) {
  const stdin = {
    contents: "import { runChecks } from './portable-checks.js'; runChecks(location.origin);",
    resolveDir: here('.'),
  };
  const { outputFiles } = await build({
    stdin,
    bundle: true,
    platform: 'browser',
    format: 'esm',
    write: false,
  });
  const { origin, results } = await startCheckServer(t, {
    '': {
      headers: {
        'content-type': 'text/html',
        'content-security-policy': `default-src 'self'; script-src ${scriptSources}`,
      },
      body: '<script type="module" src="main.js"></script>',
    },
    'main.js': { headers: { 'content-type': 'text/javascript' }, body: outputFiles[0].text },
  });
  const flags =
    '--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update --disable-sync'.split(
      ' ',
    );
  if (process.getuid?.() === 0) flags.push('--no-sandbox');
  const browser = spawn(
    process.env.CHROMIUM ?? 'chromium',
    [...flags, '--remote-debugging-port=0', `--user-data-dir=${tempFolder(t)}`, origin],
    { stdio: 'ignore', detached: true },
  );
  const closed = once(browser, 'close');
  const outcome = await Promise.race([
    results,
    closed.then(() => 'Chromium ended before the page had reported'),
  ]);
  if (browser.exitCode === null) process.kill(-browser.pid, 'SIGKILL');
  await closed;
  return outcome;
}

const EXPECTED_IN_BROWSER = {
  ...EXPECTED,
  writesZstandard: 'UNSUPPORTED_CODEC: zstandard can only be written in Node',
};

test.serial(
  'everything except xz runs in Chromium with neither eval nor WebAssembly',
  async (t) => {
    const results = await runInChromium(t, "'self'");
    t.regex(results.xz, /^UNSUPPORTED_CODEC: .*wasm-unsafe-eval/);
    t.deepEqual({ ...results, xz: 8 }, EXPECTED_IN_BROWSER);
  },
);

test.serial('xz runs in Chromium once WebAssembly is allowed', async (t) => {
  t.deepEqual(await runInChromium(t, "'self' 'wasm-unsafe-eval'"), EXPECTED_IN_BROWSER);
});

test.serial('everything except xz runs in workerd', async (t) => {
  const { origin, results } = await startCheckServer(t);
  const stdin = {
    contents: `import { runChecks } from './portable-checks.js'; export default { test: () => runChecks('${origin}') };`,
    resolveDir: here('.'),
  };
  const { outputFiles } = await build({
    stdin,
    bundle: true,
    conditions: ['workerd', 'worker'],
    format: 'esm',
    write: false,
  });
  const cwd = await projectWith(t, ['workerd@1'], {
    'main.js': outputFiles[0].text,
    'config.capnp': `using Workerd = import "/workerd/workerd.capnp";
      const config :Workerd.Config = (services = [
        (name = "main", worker = (modules = [(name = "main", esModule = embed "main.js")], compatibilityDate = "2025-09-01")),
        (name = "internet", network = (allow = ["127.0.0.1/32"])),
      ]);`,
  });
  await run(join(cwd, 'node_modules/.bin/workerd'), ['test', 'config.capnp'], {
    cwd,
    timeout: 120_000,
  });
  const outcome = await results;
  t.regex(outcome.xz, /^UNSUPPORTED_CODEC: .*Workers/);
  t.deepEqual({ ...outcome, xz: 8 }, EXPECTED_IN_BROWSER);
});

for (const [name, packageSpec, args] of [
  ['node', 'node@24', []],
  ['bun', 'bun@1', []],
  ['deno', 'deno@2', ['run', '--allow-all']],
]) {
  test.serial(`every library runs in ${packageSpec}`, async (t) => {
    const folder = tempFolder(t);
    const { origin, results } = await startCheckServer(t);
    await run('npm', ['install', '--prefix', folder, packageSpec]);
    const script = join(scratchFolder(t), 'main.js');
    writeFileSync(
      script,
      `import { runChecks } from ${JSON.stringify(here('portable-checks.js'))}; await runChecks('${origin}');`,
    );
    await run(join(folder, 'node_modules/.bin', name), [...args, script], {
      timeout: 120_000,
      env: { ...process.env, DENO_NO_UPDATE_CHECK: '1', DO_NOT_TRACK: '1' },
    });
    t.deepEqual(await results, EXPECTED);
  });
}
