import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { listen } from './resources.js';

/**
 * A local stand-in for Confluent's Schema Registry: the routes, bodies and error codes of its API
 * reference that clients use. It shares no code with @avrokit/registry, and checks no compatibility.
 * `intercept` may answer a request itself, by returning true.
 */
export async function startRegistry(t, intercept = () => false) {
  const schemas = [];
  const subjects = new Map();
  const requests = [];
  const notFound = (code, message) => [404, { error_code: code, message }];
  const keyOf = ({ schema, references = [] }) => JSON.stringify([JSON.parse(schema), references]);
  const idOf = (body) => schemas.findIndex((known) => keyOf(known) === keyOf(body)) + 1;

  function route(method, [root, name, part, version], body) {
    if (root === 'schemas')
      return schemas[part - 1] ? [200, schemas[part - 1]] : notFound(40403, 'Schema not found');
    if (root === 'config')
      return [200, { compatibilityLevel: 'BACKWARD', compatibility: 'BACKWARD' }];
    const ids = subjects.get(name) ?? [];
    if (method === 'POST' && part === 'versions') {
      const { schema, references } = body;
      const id = idOf(body) || schemas.push({ schema, references });
      subjects.set(name, [...new Set([...ids, id])]);
      return [200, { id }];
    }
    if (ids.length === 0) return notFound(40401, 'Subject not found');
    const index =
      method === 'POST'
        ? ids.indexOf(idOf(body))
        : version === 'latest'
          ? ids.length - 1
          : version - 1;
    const id = ids[index];
    if (id) return [200, { subject: name, id, version: index + 1, ...schemas[id - 1] }];
    return method === 'POST'
      ? notFound(40403, 'Schema not found')
      : notFound(40402, 'Version not found');
  }

  const server = createServer(async (request, response) => {
    const { method, url, headers } = request;
    const body = method === 'GET' ? undefined : await json(request);
    requests.push({ line: `${method} ${url}`, headers, body });
    if (intercept(request, response, requests.length)) return;
    const [status, answer] = route(
      method,
      url.split('?')[0].split('/').slice(1).map(decodeURIComponent),
      body,
    );
    response.writeHead(status, { 'content-type': 'application/vnd.schemaregistry.v1+json' });
    response.end(JSON.stringify(answer));
  });
  return { url: `http://127.0.0.1:${await listen(t, server)}`, requests };
}
