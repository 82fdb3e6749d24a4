import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';
import layout from './scripts/lint-rules.mjs';

/** The folders of src/, lowest first. Each may import those for all, and the `code` or only the `types` of those it lists. */
const FOR_ALL = ['errors', 'lists'];
const TREES = ['formats', 'paths', 'meaning'];
const CORE = [
  ...TREES,
  ...['snapshot', 'delta', 'edits', 'history', 'gate', 'carry', 'mask', 'report', 'config', 'manifests', 'deployers'],
];
const LAYERS = {
  errors: { code: [], pure: true },
  lists: { code: [], pure: true },
  formats: { code: [], pure: true },
  paths: { code: ['formats'], pure: true },
  meaning: { code: ['formats', 'paths'], pure: true },
  snapshot: { code: ['formats'] },
  delta: { code: TREES, types: ['snapshot', 'history'], pure: true },
  edits: { code: [...TREES, 'delta'], pure: true },
  history: { code: [...TREES, 'snapshot', 'delta'], types: ['edits'] },
  gate: { code: [...TREES, 'delta', 'edits'], types: ['history'], pure: true },
  carry: { code: [...TREES, 'snapshot', 'delta', 'edits', 'history', 'gate'] },
  mask: { code: TREES, pure: true },
  report: { code: [...TREES, 'delta', 'mask'], types: ['edits', 'gate', 'history'], pure: true },
  config: { code: [...TREES, 'delta'], types: ['gate', 'snapshot'] },
  manifests: { code: [...TREES, 'delta', 'snapshot', 'config'] },
  deployers: { code: [...TREES, 'delta', 'snapshot', 'manifests'], types: ['config'] },
  suggest: { code: [...TREES, 'delta', 'gate', 'mask', 'report', 'config'], types: ['snapshot'], pure: true },
  project: { code: CORE },
  promotion: { code: [...CORE, 'project'] },
  commands: { code: [...CORE, 'suggest', 'project', 'promotion'] },
  cli: { code: [...CORE, 'project', 'commands'] },
  github: { code: [], types: ['gate', 'report', 'snapshot', 'promotion'] },
  action: { code: [...CORE, 'project', 'promotion', 'commands', 'github'] },
};

function importRule([folder, { code, types = [], pure }]) {
  const into = (names) => `^(\\.\\./)+(${names.join('|')})/`;
  const others = Object.keys(LAYERS).filter(
    (name) => name !== folder && !FOR_ALL.includes(name) && !code.includes(name),
  );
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
    plugins: { layout },
    rules: {
      'layout/no-circle': 'error',
      'layout/one-type-per-name': 'error',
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
