import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import ts from 'typescript-eslint';

// A layer may import those after it, never those before.
const layers = [
  'cli',
  'pipeline',
  'stages',
  'report',
  'io',
  'models',
  'inference',
  'design',
  'field',
  'compute',
  'math',
  'common',
];
const withoutFiles = ['models', 'inference', 'design', 'field', 'math'];

function importRules(layer, index) {
  const patterns = [];
  if (index > 0) {
    patterns.push({
      regex: `^(\\.\\./)+(${layers.slice(0, index).join('|')})/`,
      message: 'Imports point down the layers: see docs/architecture.md.',
    });
  }
  if (withoutFiles.includes(layer)) {
    patterns.push({ regex: '^node:', message: 'Numerical code touches no files or processes.' });
  }
  return {
    files: [`src/${layer}/**`],
    rules: { 'no-restricted-imports': ['error', { patterns }] },
  };
}

export default defineConfig(
  { ignores: ['dist', 'results', '.cache'] },
  js.configs.recommended,
  ts.configs.recommended,
  { files: ['**/*.js'], languageOptions: { globals: { process: 'readonly' } } },
  {
    files: ['src/**/*.ts'],
    ignores: ['src/compute/cpu/assembly/**'],
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
  },
  {
    files: ['src/**/*.ts'],
    rules: {
      'no-console': 'error',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
  layers.map(importRules),
);
