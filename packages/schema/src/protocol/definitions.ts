import { qualifyName } from '../model/names.js';
import { isArray, isObject, isString, type Properties } from '../support/objects.js';

/**
 * Lists the definitions in a protocol that may contain named types. It skips malformed parts, which
 * the parser reports.
 */
export function definitionsInProtocol(json: Properties): { types: unknown[]; namespace: string } {
  return {
    types: [...arrayOrEmpty(json.types), ...typesInMessages(json)],
    namespace: qualifyName(String(json.protocol), isString(json.namespace) ? json.namespace : '')
      .namespace,
  };
}

/** The type of every parameter, response and error in a protocol's JSON. */
export function typesInMessages(json: Properties): unknown[] {
  return Object.values(isObject(json.messages) ? json.messages : {})
    .filter(isObject)
    .flatMap(({ request, response, errors }) => [
      ...arrayOrEmpty(request)
        .filter(isObject)
        .map(({ type }) => type),
      response,
      ...arrayOrEmpty(errors),
    ])
    .filter((type) => type !== undefined);
}

function arrayOrEmpty(value: unknown): unknown[] {
  return isArray(value) ? value : [];
}

/** Whether a definition describes a protocol rather than a schema. */
export function isProtocolDefinition(definition: unknown): definition is Properties {
  return isObject(definition) && isString(definition.protocol) && !('type' in definition);
}
