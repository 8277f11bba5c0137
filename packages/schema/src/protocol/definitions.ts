import { qualifyName } from '../model/names.js';
import { isArray, isObject, isString, type Properties } from '../support/objects.js';

/** Wherever a protocol may define a named type. It passes over what is malformed: parsing reports that. */
export function definitionsInProtocol(json: Properties): { types: unknown[]; namespace: string } {
  return {
    types: [...listed(json.types), ...typesInMessages(json)],
    namespace: qualifyName(String(json.protocol), isString(json.namespace) ? json.namespace : '')
      .namespace,
  };
}

/** The type of every parameter, response and error in a protocol's JSON. */
export function typesInMessages(json: Properties): unknown[] {
  return Object.values(isObject(json.messages) ? json.messages : {})
    .filter(isObject)
    .flatMap(({ request, response, errors }) => [
      ...listed(request)
        .filter(isObject)
        .map(({ type }) => type),
      response,
      ...listed(errors),
    ])
    .filter((type) => type !== undefined);
}

function listed(value: unknown): unknown[] {
  return isArray(value) ? value : [];
}

/** Whether a definition is that of a protocol, and not of a schema. */
export function isProtocolDefinition(definition: unknown): definition is Properties {
  return isObject(definition) && isString(definition.protocol) && !('type' in definition);
}
