/** Confluent's clients run a schema's rules, such as encrypting a field. Avrokit runs no rules. */
import { AvroError, type JsonObject } from '@avrokit/schema';
import { quote, warnOnce } from '@avrokit/schema/internal/errors';
import { isJsonObject } from '@avrokit/schema/internal/json';
import type { StoredSchema } from './stores/store.js';

interface Rule {
  readonly name?: string;
  readonly type?: string;
  readonly kind?: string;
  readonly mode?: string;
  readonly disabled?: boolean;
}

/**
 * Throws if a rule would transform the data that is written. Warns about any other active rules.
 */
export function checkRulesForWriting({ ruleSet }: StoredSchema, subject: string): void {
  const rules = activeRules(ruleSet);
  const transforms = rules.filter(
    ({ kind, mode = 'WRITEREAD' }) => mode.startsWith('WRITE') && kind !== 'CONDITION',
  );
  if (transforms.length > 0) {
    const problem = `the schema of ${quote(subject)} has rules that transform the data, which Avrokit does not run: ${describe(transforms)}`;
    throw new AvroError(
      'INVALID_SCHEMA',
      `${problem}; pass ignoreRules: true to write values as they are`,
    );
  }
  warnOfRules(rules, `the schema of ${quote(subject)}`, 'values are written without them');
}

export function warnOfRulesForReading({ ruleSet }: StoredSchema, schemaId: number | string): void {
  warnOfRules(
    activeRules(ruleSet),
    `the schema ${schemaId}`,
    'values are read as they were stored, perhaps encrypted',
  );
}

function warnOfRules(rules: readonly Rule[], owner: string, consequence: string): void {
  if (rules.length === 0) return;
  const warning = `${owner} has rules that Avrokit does not run: ${describe(rules)}; ${consequence}`;
  warnOnce(warning, () => warning);
}

function activeRules(ruleSet: JsonObject = {}): Rule[] {
  const { enableAt, domainRules, encodingRules, migrationRules } = ruleSet;
  // Clients do not run these rules. A gateway or the server runs them, or they are turned off.
  if (enableAt === 'GATEWAY' || enableAt === 'SERVER' || enableAt === 'NONE') return [];
  const rules = [domainRules, encodingRules, migrationRules].flat().filter(isJsonObject) as Rule[];
  return rules.filter(({ disabled }) => !disabled);
}

function describe(rules: readonly Rule[]): string {
  return rules.map(({ name = '', type = 'no type' }) => `${quote(name)} (${type})`).join(', ');
}
