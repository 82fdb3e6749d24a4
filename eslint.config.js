import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** What each folder of src/ may import besides errors/. Types alone may also come from those under `types`. */
const CORE = [
  'yaml',
  'snapshot',
  'delta',
  'edits',
  'history',
  'gate',
  'baseline',
  'mask',
  'report',
  'config',
  'manifests',
  'deployers',
];
const LAYERS = {
  errors: { code: [], pure: true },
  yaml: { code: [], pure: true },
  snapshot: { code: [] },
  delta: { code: ['yaml'], types: ['snapshot', 'history'], pure: true },
  edits: { code: ['yaml', 'delta'], pure: true },
  history: { code: ['yaml', 'delta'], types: ['edits', 'snapshot'] },
  gate: { code: ['yaml', 'delta', 'edits'], types: ['history'], pure: true },
  baseline: { code: ['yaml', 'snapshot', 'delta', 'edits', 'history', 'gate'] },
  mask: { code: ['yaml', 'delta'], pure: true },
  report: { code: ['yaml', 'delta', 'mask'], types: ['edits', 'gate', 'history'], pure: true },
  config: { code: ['yaml', 'delta'], types: ['gate', 'snapshot'] },
  manifests: { code: ['yaml', 'delta', 'snapshot', 'config'] },
  deployers: { code: ['yaml', 'delta', 'snapshot', 'manifests'], types: ['config'] },
  suggest: { code: ['yaml', 'delta', 'gate', 'mask', 'report', 'config'], types: ['snapshot'], pure: true },
  github: { code: [], types: ['gate', 'report', 'snapshot'] },
  project: { code: CORE },
  commands: { code: [...CORE, 'suggest', 'project'] },
  cli: { code: [...CORE, 'project', 'commands'] },
  action: { code: [...CORE, 'project', 'commands', 'github'] },
};

function importRule([folder, { code, types = [], pure }]) {
  const into = (names) => `^(\\.\\./)+(${names.join('|')})/`;
  const others = Object.keys(LAYERS).filter((name) => name !== folder && name !== 'errors' && !code.includes(name));
  const patterns = [
    {
      regex: into(others.filter((name) => !types.includes(name))),
      message: `${folder}/ must not depend on this. See docs/architecture.md.`,
    },
    types.length > 0 && {
      regex: into(types),
      allowTypeImports: true,
      message: `${folder}/ may take only types from here.`,
    },
    folder !== 'github' && {
      regex: folder === 'action' ? '^@(octokit/|actions/github)' : '^@(octokit|actions)/',
      message: 'Only github/ calls GitHub, and only action/ talks to the runner.',
    },
    pure && { regex: '^node:(fs|child_process|http|net)', message: `${folder}/ does no input or output.` },
  ];
  return {
    files: [`src/${folder}/**`],
    rules: { '@typescript-eslint/no-restricted-imports': ['error', { patterns: patterns.filter(Boolean) }] },
  };
}

export default defineConfig(
  { ignores: ['dist/'] },
  js.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: {
      curly: ['error', 'multi-line'],
      eqeqeq: 'error',
      'prefer-const': 'error',
      'no-nested-ternary': 'error',
      complexity: ['error', 20],
    },
  },
  {
    files: ['src/**/*.ts'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }],
      'no-restricted-syntax': [
        'error',
        {
          selector: 'ThrowStatement > NewExpression[callee.name="Error"]',
          message: 'Throw one of the errors of src/errors/errors.ts.',
        },
      ],
    },
  },
  Object.entries(LAYERS).map(importRule),
);
