import { qualifyName } from '../model/names.js';
import type { SchemaNode } from '../model/schema.js';
import { isObject, type Properties } from '../support/objects.js';
import type { Task } from '../support/task.js';
import { inside, isArray, isString, type Place } from './attributes.js';
import { SchemaParser } from './schema-parser.js';

/** A parser that allows forward references. IDL and folders of files have them. */
export class ForwardParser extends SchemaParser {
  readonly #declared = new Map<string, Declaration>();
  readonly #parsedEarly = new Map<unknown, SchemaNode>();

  /** Makes the named types in a definition known ahead of parsing it. */
  declare(definition: unknown, namespace: string, place: Place): void {
    for (const found of findDeclarations(definition, namespace, place)) {
      if (!this.#declared.has(found.fullName)) this.#declared.set(found.fullName, found);
    }
  }

  protected override *parseType(
    definition: unknown,
    namespace: string,
    place: Place,
  ): Task<SchemaNode> {
    return (
      this.#parsedEarly.get(definition) ?? (yield super.parseType(definition, namespace, place))
    );
  }

  protected override *find(
    fullName: string,
    place: Place,
  ): Task<SchemaNode | undefined, SchemaNode> {
    const declared = this.#declared.get(fullName);
    if (!declared || this.named.has(fullName)) return yield* super.find(fullName, place);
    const parsed = yield this.parseType(declared.definition, declared.namespace, declared.place);
    this.#parsedEarly.set(declared.definition, parsed);
    return parsed;
  }

  /** Finds a type that is defined already, or is among the references. */
  protected findKnown(fullName: string, place: Place): Task<SchemaNode | undefined, SchemaNode> {
    return super.find(fullName, place);
  }
}

/** The definition of a named type, and all that is needed to parse it out of turn. */
interface Declaration {
  readonly fullName: string;
  readonly definition: Properties;
  readonly namespace: string;
  readonly place: Place;
}

/** Finds the named types in a definition. It passes over what is malformed: parsing reports that. */
function findDeclarations(root: unknown, rootNamespace: string, rootPlace: Place): Declaration[] {
  const found: Declaration[] = [];
  const queue: [unknown, string, Place][] = [[root, rootNamespace, rootPlace]];
  const seen = new Set<unknown>();
  for (const [definition, namespace, place] of queue) {
    if (seen.has(definition)) continue;
    seen.add(definition);
    if (isArray(definition))
      definition.forEach((branch, i) => queue.push([branch, namespace, inside(place, i)]));
    if (!isObject(definition)) continue;
    const { type, name, fields } = definition;
    const key = type === 'array' ? 'items' : type === 'map' ? 'values' : undefined;
    if (key) queue.push([definition[key], namespace, inside(place, key)]);
    if (!isString(name) || !/^(record|error|enum|fixed)$/.test(String(type))) continue;
    const own = qualifyName(
      name,
      isString(definition.namespace) ? definition.namespace : namespace,
    );
    found.push({ fullName: own.fullName, definition, namespace, place });
    for (const [i, field] of (isArray(fields) ? fields : []).entries()) {
      if (isObject(field))
        queue.push([field.type, own.namespace, inside(place, 'fields', i, 'type')]);
    }
  }
  return found;
}
