import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import importOrder from 'eslint-plugin-simple-import-sort';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** The packages that each library may import. docs/architecture.md explains the layers. */
const LAYERS = {
  schema: [],
  binary: ['schema'],
  'json-encoding': ['schema'],
  ordering: ['schema', 'binary'],
  container: ['schema', 'binary'],
  'codec-*': ['schema', 'container'],
  'ipc-core': ['schema', 'binary'],
  'ipc-http': ['schema', 'ipc-core'],
  'ipc-websocket': ['schema', 'ipc-core'],
  registry: ['schema', 'binary'],
  idl: ['schema'],
  codegen: ['schema', 'ipc-core'],
  cli: ['[\\w-]+'],
};

/** Imports for their effects, Node's modules, packages, back ends, and then the package's own files. */
const IMPORT_ORDER = ['^\\u0000', '^node:', '^@?\\w', '^#', '^\\.'];

function layerRule([name, allowed]) {
  const patterns = [
    { regex: `^@avrokit/(?!(${allowed.join('|')})(/|$))`, message: 'That is not a layer below.' },
    { regex: '/(src|dist)/', message: 'Packages meet only through their public exports.' },
  ];
  return {
    files: [`packages/${name}/src/**`],
    rules: { 'no-restricted-imports': ['error', { patterns }] },
  };
}

export default defineConfig(
  { ignores: ['**/dist/', '**/.scratch/'] },
  js.configs.recommended,
  { files: ['**/*.js'], languageOptions: { globals: globals.node } },
  {
    plugins: { order: importOrder },
    rules: {
      eqeqeq: 'error',
      'no-duplicate-imports': 'error',
      'order/imports': ['error', { groups: [IMPORT_ORDER] }],
      'order/exports': 'error',
    },
  },
  {
    files: ['**/*.ts'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { project: ['packages/*/tsconfig*.json'] } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      // An async function without await is how a throw becomes a rejection.
      '@typescript-eslint/require-await': 'off',
    },
  },
  Object.entries(LAYERS).map(layerRule),
);
