import { createHash } from 'node:crypto';
import { createServer } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import { text } from 'node:stream/consumers';
import avsc from 'avsc';
import { listen } from './resources.js';

/**
 * Starts a local stand-in for Confluent's Schema Registry. It follows Confluent's source code for
 * contexts, ids, GUIDs, references, soft deletion and rule sets, and shares no code with the
 * package under test. `intercept` sees each request first, and returns a truthy value if it handles
 * the request itself. With a `certificate`, the server uses TLS.
 */
export async function startRegistry(t, intercept = () => false, certificate) {
  const model = new Model();
  const requests = [];
  async function handle(request, response) {
    const { method, url, headers } = request;
    const raw = await text(request);
    const body = raw && headers['content-type'].includes('json') ? JSON.parse(raw) : raw;
    requests.push({ line: `${method} ${url}`, headers, body });
    if (intercept(request, response, requests.length)) return;
    const { pathname, searchParams } = new URL(url, 'http://registry');
    let answer;
    try {
      answer = route(
        model,
        method,
        pathname.split('/').slice(1).map(decodeURIComponent),
        Object.fromEntries(searchParams),
        body,
      );
    } catch (error) {
      answer = { error_code: error.errorCode ?? 42201, message: error.message };
      response.statusCode = Number(String(answer.error_code).slice(0, 3));
    }
    response.setHeader('content-type', 'application/vnd.schemaregistry.v1+json');
    response.end(JSON.stringify(answer));
  }
  const server = certificate ? createSecureServer(certificate, handle) : createServer(handle);
  const url = `http${certificate ? 's' : ''}://127.0.0.1:${await listen(t, server)}`;
  return { url, requests, model, server };
}

function route(model, method, [root, ...path], query, body) {
  if (root === 'schemas')
    return path[0] === 'guids' ? model.byGuid(path[1]) : model.byId(Number(path[1]), query.subject);
  if (root === 'compatibility') return model.test(path[1], body);
  const [subject, part, version] = path;
  if (root === 'config' && method === 'PUT') {
    model.levels.set(subject, body.compatibility);
    return body;
  }
  if (root === 'config')
    return { compatibilityLevel: model.levelOf(subject), compatibility: model.levelOf(subject) };
  if (root !== 'subjects') return throwRegistryError(404, 'HTTP 404 Not Found');
  if (!subject) return [...new Set(model.versions.filter(isLive).map((each) => each.subject))];
  if (method === 'POST')
    return part ? { id: model.register(subject, body).id } : model.lookUp(subject, body);
  return version
    ? model.version(subject, version, query.deleted === 'true')
    : model.liveVersions(subject).map((each) => each.version);
}

function throwRegistryError(errorCode, message) {
  throw Object.assign(new Error(message), { errorCode });
}

const isLive = ({ deleted }) => !deleted;
const contextOf = (subject) => /^:\.[^:]+:/.exec(subject)?.[0] ?? '';

/**
 * Returns a key that is equal for schemas that Java considers equal. The order of attributes does
 * not matter, and a name with a namespace equals the full name. However, 0.0 differs from 0.
 */
function keyOf({ schema, references = [] }) {
  const marked = schema.replace(/"(?:[^"\\]|\\.)*"|(-?\d+\.\d+)/g, (token, float) =>
    float ? `"float ${Number(float)}"` : token,
  );
  const sorted = (_, value) =>
    value?.constructor === Object
      ? Object.fromEntries(Object.entries(withFullName(value)).sort())
      : value;
  return JSON.stringify([JSON.parse(marked), references], sorted);
}

function withFullName({ namespace, ...definition }) {
  const isShort = namespace && !definition.name?.includes('.');
  return isShort ? { ...definition, name: `${namespace}.${definition.name}` } : definition;
}

class Model {
  versions = [];
  levels = new Map([[undefined, 'BACKWARD']]);

  levelOf(subject) {
    return this.levels.get(subject) ?? this.levels.get(undefined);
  }

  liveVersions(subject, withDeleted = false) {
    const found = this.versions.filter(
      (each) => each.subject === subject && (withDeleted || isLive(each)),
    );
    return found.length > 0 ? found : throwRegistryError(40401, `Subject '${subject}' not found.`);
  }

  version(subject, wanted, withDeleted) {
    const versions = this.liveVersions(subject, withDeleted);
    return (
      (wanted === 'latest'
        ? versions.at(-1)
        : versions.find(({ version }) => version === Number(wanted))) ??
      throwRegistryError(40402, 'Version not found.')
    );
  }

  /**
   * If the subject names no context, every context is searched for that subject first. The fallback
   * is the schema with this id in the default context.
   */
  byId(id, subject = '') {
    const withId = this.versions.filter((each) => each.id === id);
    const inContext = withId.find((each) => contextOf(each.subject) === contextOf(subject));
    const exact = withId.find((each) => each.subject === subject);
    const elsewhere =
      !contextOf(subject) &&
      subject &&
      withId.find((each) => each.subject === contextOf(each.subject) + subject);
    return exact ?? (elsewhere || inContext) ?? throwRegistryError(40403, 'Schema not found');
  }

  byGuid(guid) {
    return (
      this.versions.find((each) => each.guid === guid) ??
      throwRegistryError(40403, 'Schema not found')
    );
  }

  lookUp(subject, body) {
    return (
      this.liveVersions(subject).find((each) => keyOf(each) === keyOf(body)) ??
      throwRegistryError(40403, 'Schema not found')
    );
  }

  test(subject, body) {
    const latest = this.versions.findLast((each) => each.subject === subject && isLive(each));
    const reader = this.#typeOf({ ...body, subject });
    try {
      if (latest && this.levelOf(subject) !== 'NONE') reader.createResolver(this.#typeOf(latest));
      return { is_compatible: true, messages: [] };
    } catch (error) {
      return { is_compatible: false, messages: [error.message] };
    }
  }

  /** A new version without a rule set inherits the rule set of the previous version. */
  register(subject, { schema, references, ruleSet }) {
    const key = keyOf({ schema, references });
    const own = this.versions.filter((each) => each.subject === subject);
    const known = own.find((each) => isLive(each) && keyOf(each) === key);
    if (known) return known;
    if (!this.test(subject, { schema, references }).is_compatible)
      throwRegistryError(409, 'Schema being registered is incompatible');
    ruleSet ??= own.at(-1)?.ruleSet;
    const guid = createHash('md5')
      .update(JSON.stringify([key, ruleSet]))
      .digest('hex')
      .replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
    const inContext = this.versions.filter(
      (each) => contextOf(each.subject) === contextOf(subject),
    );
    const id =
      inContext.find((each) => each.guid === guid)?.id ??
      new Set(inContext.map((each) => each.id)).size + 1;
    this.versions.push({ subject, version: own.length + 1, id, guid, schema, references, ruleSet });
    return this.versions.at(-1);
  }

  #typeOf({ subject, schema, references = [] }, registry = {}, seen = new Set()) {
    for (const reference of references) {
      const found = this.version(
        (contextOf(reference.subject) ? '' : contextOf(subject)) + reference.subject,
        reference.version,
        true,
      );
      if (!seen.has(found)) this.#typeOf(found, registry, seen.add(found));
    }
    return avsc.Type.forSchema(JSON.parse(schema), { registry });
  }
}
