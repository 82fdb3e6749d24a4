import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import Ajv from 'ajv';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { promotionWorkflowText, workflowText } from '../../src/suggest/workflow.ts';
import { programs, runChild } from '../support/process.js';
import { CONFIG, mapInTurn, Project, ROOT } from '../support/project.js';

const read = (name) => readFileSync(join(ROOT, name), 'utf8');
const PAGES = [
  'README.md',
  'CONTRIBUTING.md',
  'CHANGELOG.md',
  'SECURITY.md',
  ...readdirSync(join(ROOT, 'docs')).flatMap((name) => (name.endsWith('.md') ? [`docs/${name}`] : [])),
];
const SAMPLES = PAGES.flatMap((page) => [...read(page).matchAll(/^```yaml\n([^]*?)^```/gm)].map((match) => match[1]));
const SCHEMA = JSON.parse(read('dist/config.schema.json'));
const ACTION = parse(read('action.yml'));

/** The names in the first column of the table under a heading. */
const tableOf = (page, heading) =>
  [
    ...read(page)
      .split(`\n## ${heading}\n`)[1]
      .split('\n## ')[0]
      .matchAll(/^\| (.*?) +\|/gm),
  ]
    .flatMap((row) => row[1].match(/(?<=`)[\w-]+(?=`)/g) ?? [])
    .sort();

test('the reference lists exactly the Action’s inputs and outputs, and the config’s keys', () => {
  const keysOf = (schema) => Object.keys(schema.properties).sort();
  expect(tableOf('docs/action.md', 'Inputs')).toEqual(Object.keys(ACTION.inputs).sort());
  expect(tableOf('docs/action.md', 'Outputs')).toEqual(Object.keys(ACTION.outputs).sort());
  expect(tableOf('docs/config.md', 'Keys')).toEqual(keysOf(SCHEMA));
  expect(tableOf('docs/config.md', 'Formatting')).toEqual(keysOf(SCHEMA.properties.outputFormat));
  expect(tableOf('docs/gate.md', 'Settings')).toEqual(keysOf(SCHEMA.properties.gate));
  expect(tableOf('docs/promotion.md', 'Options')).toEqual(keysOf(SCHEMA.properties.promote));
});

test('every nested key, choice, command and flag is in the manual', async () => {
  const namesIn = (schema) =>
    typeof schema !== 'object'
      ? []
      : [
          ...Object.keys(schema.properties ?? {}),
          ...(schema.enum ?? []),
          schema.const ?? [],
          ...Object.values(schema).map(namesIn),
        ].flat();
  const project = new Project();
  const commands = (await project.run('--help')).stdout.match(/(?<=^ {2})(?!help)[a-z][\w-]+/gm);
  const flags = (await mapInTurn(commands, (command) => project.run(command, '--help'))).flatMap(({ stdout }) =>
    stdout.match(/--[a-z-]+/g),
  );
  const manual = PAGES.map(read)
    .join('')
    .match(/```[^]*?```|`[^`]+`/g)
    .join(' ');
  expect(
    [...new Set([...namesIn(SCHEMA), ...commands, ...flags])].filter(
      (name) => !new RegExp(`(?<![\\w-])${name}(?![\\w-])`).test(manual),
    ),
  ).toEqual([]);
});

test('sample configs pass the JSON Schema, and a misspelt one does not', () => {
  const validate = new Ajv({ strict: false, validateFormats: false }).compile(SCHEMA);
  const configs = [...SAMPLES.filter((sample) => !sample.includes('jobs:')), read(`fixtures/shop/${CONFIG}`)];
  expect([...configs, 'skipPaths: {}'].filter((config) => !validate(parse(config)))).toEqual(['skipPaths: {}']);
});

test('workflows pass actionlint and use only real inputs, and the manual shows the one that init writes', async () => {
  const workflows = [
    ...SAMPLES.filter((sample) => sample.includes('jobs:')),
    promotionWorkflowText('main', {}, ['deploy/{component}-uat', "it's e2e", 'deployment:uat-*']),
    ...['ci', 'fixtures', 'release'].map((name) => read(`.github/workflows/${name}.yml`)),
  ];
  const findings = async (input) => {
    const { stdout } = await runChild(programs().actionlint, ['-format', '{{json .}}', '-'], { input });
    return JSON.parse(stdout).map(({ message }) => message);
  };
  for (const workflow of workflows) {
    expect(await findings(workflow)).toEqual([]);
    const steps = Object.values(parse(workflow).jobs)
      .flatMap((job) => job.steps)
      .filter(({ uses }) => /envdelta|^\.\/$/.test(uses));
    expect(Object.keys(ACTION.inputs)).toEqual(
      expect.arrayContaining(steps.flatMap((step) => Object.keys(step.with ?? {}))),
    );
  }
  expect(await findings(workflowText().replace('github.sha', 'github.shaa'))).toHaveLength(1);
  expect(SAMPLES).toEqual(expect.arrayContaining([workflowText(), promotionWorkflowText()]));
});

test('every link between pages leads somewhere', () => {
  const anchorsOf = (page) =>
    read(page)
      .match(/(?<=^#+ ).*/gm)
      .map((heading) =>
        heading
          .toLowerCase()
          .replace(/[^\w -]/g, '')
          .replaceAll(' ', '-'),
      );
  const isBroken = (page, [, file, anchor]) => {
    const target = file ? join(dirname(page), file) : page;
    return !existsSync(join(ROOT, target)) || (anchor && !anchorsOf(target).includes(anchor));
  };
  expect(
    PAGES.flatMap((page) =>
      [...read(page).matchAll(/(?:\]\(|src=")(?!http)([\w./-]*)(?:#([\w-]+))?[)"]/g)]
        .filter((link) => isBroken(page, link))
        .map(([link]) => link),
    ),
  ).toEqual([]);
});
