import { AvroError, type ParseOptions, standardLogicalTypes } from '@avrokit/schema';
import { type OptionNames, warnOfUnknownOptions } from '@avrokit/schema/internal/options';
import { VALUE_OPTIONS, valueOptionsOf, withLenientAdvice } from '@avrokit/schema/internal/parse';
import { warnOfAmbiguousUnions } from './ambiguous-unions.js';
import { type DefinitionSource, loadModel, type Model } from './load-model.js';
import { Module, splitByNamespace } from './module.js';
import { ModuleWriter } from './module-writer.js';

/** Options of `generateTypes` and `generateModules`. The generated constants have the same value options. */
export interface GenerateOptions extends Omit<ParseOptions, 'references'> {
  /** Where the generated module finds `logicalTypes`, if they are not `standardLogicalTypes`. */
  readonly logicalTypesImport?: { readonly from: string; readonly name: string };
  /** What the names of Avrokit's packages start with. For an install from git, `avrokit`. Default: `@avrokit`. */
  readonly importFrom?: string;
}

const OPTIONS: OptionNames<GenerateOptions> = {
  ...VALUE_OPTIONS,
  lenient: true,
  limits: true,
  logicalTypesImport: true,
  importFrom: true,
};

/** Writes one TypeScript module for a set of schemas and protocols, which may use each other's types. */
export function generateTypes(
  sources: readonly DefinitionSource[],
  options: GenerateOptions = {},
): string {
  warnOfUnknownOptions('generateTypes', options, OPTIONS);
  const [code] = generate(sources, options, (model) => [new Module('', model)]).values();
  return code!;
}

/** Writes a module for each namespace. It gives their texts by file name, such as `com.acme.ts`. */
export function generateModules(
  sources: readonly DefinitionSource[],
  options: GenerateOptions = {},
): Map<string, string> {
  warnOfUnknownOptions('generateModules', options, OPTIONS);
  return generate(sources, options, splitByNamespace);
}

function generate(
  sources: readonly DefinitionSource[],
  options: GenerateOptions,
  split: (model: Model) => Module[],
): Map<string, string> {
  const { logicalTypes, logicalTypesImport, lenient, limits } = options;
  if (logicalTypes && logicalTypes !== standardLogicalTypes && !logicalTypesImport) {
    throw new AvroError('INVALID_ARGUMENT', 'logical types of your own need logicalTypesImport');
  }
  const model = withLenientAdvice({ ...valueOptionsOf(options), lenient, limits }, (rules) =>
    loadModel(sources, rules),
  );
  if (options.unions === 'bare') warnOfAmbiguousUnions(model);
  const modules = split(model);
  const homes = new Map(
    modules.flatMap((module) =>
      module.content.named.map((type) => [type.fullName, module] as const),
    ),
  );
  const rules = { ...options, lenient: lenient || sources.some((source) => source.idlKind) };
  // A module knows what to export only once all the others have said what they use.
  const writers = modules.map((module) => new ModuleWriter(module, homes, rules));
  return new Map(writers.map((writer) => [`${writer.module.stem}.ts`, writer.write()]));
}
