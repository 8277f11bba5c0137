import { httpStore } from '@avrokit/registry';
import { makeCertificate, startRegistry } from '@avrokit/testing';
import test from 'ava';

test('waits as long as Retry-After says', async (t) => {
  const times = [];
  const { url } = await startRegistry(
    t,
    (_, response) =>
      times.push(Date.now()) === 1 && response.writeHead(429, { 'retry-after': '1' }).end(),
  );
  t.deepEqual(await httpStore(url, { retryDelayMs: 1 }).listSubjects(), []);
  t.true(times[1] - times[0] >= 990);
});

test('fails over, and stays with the server that answers', async (t) => {
  const gone = await startRegistry(t);
  const busy = await startRegistry(t, (_, response) => response.writeHead(503).end());
  const sound = await startRegistry(t);
  gone.server.kill();
  const store = httpStore(`${gone.url}, ${busy.url},${sound.url.replace('//', '//me:a,b@')}`, {
    maxRetries: 0,
  });
  await store.listSubjects();
  await t.throwsAsync(store.getById(1), { code: 'UNKNOWN_SCHEMA' });
  t.deepEqual([busy.requests.length, sound.requests.length], [1, 2]);
  t.deepEqual(
    [busy, sound].map(({ requests }) => requests[0].headers.authorization),
    [undefined, `Basic ${btoa('me:a,b')}`],
  );
  t.throws(() => httpStore('http://127.0.0.1,localhost'), { code: 'INVALID_ARGUMENT' });
});

test('trusts the given authority, and no other', async (t) => {
  const certificate = makeCertificate();
  const { url } = await startRegistry(t, undefined, certificate);
  t.is(
    await httpStore(url, { tls: { ca: certificate.cert } }).register('s', { schema: '"int"' }),
    1,
  );
  await t.throwsAsync(httpStore(url, { maxRetries: 0 }).listSubjects(), { message: /self.signed/ });
});

test('shares an OAuth token, and renews one that has expired or is refused', async (t) => {
  let life = 3600;
  let refused;
  const issuer = await startRegistry(t, (_, response, count) =>
    response.end(JSON.stringify({ access_token: `t${count}`, expires_in: life })),
  );
  const { url, requests } = await startRegistry(
    t,
    ({ headers }, response) => headers.authorization === refused && response.writeHead(401).end(),
  );
  const store = httpStore(url, {
    auth: { clientId: 'me', clientSecret: 'secret', tokenUrl: issuer.url, scope: 'a b' },
  });
  await Promise.all([store.listSubjects(), store.listSubjects()]);
  refused = 'Bearer t1';
  life = 0;
  await store.listSubjects();
  await store.listSubjects();
  t.deepEqual(
    requests.map(({ headers }) => headers.authorization.slice(7)),
    ['t1', 't1', 't1', 't2', 't3'],
  );
  t.like(issuer.requests[0], {
    body: 'grant_type=client_credentials&scope=a+b',
    headers: { authorization: `Basic ${btoa('me:secret')}` },
  });
});
