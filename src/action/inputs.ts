import { realpathSync } from 'node:fs';
import { relative, resolve, sep } from 'node:path';
import { getInput, getMultilineInput } from '@actions/core';
import { UsageError } from '../errors/errors.ts';
import type { Event } from '../github/event.ts';

export interface Inputs {
  token: string;
  config: string | undefined;
  mode: 'check' | 'audit' | 'promote' | 'rollback' | 'render' | 'pairs';
  pairs: string[];
  /** `FILE[:PATH]` for each difference to take. */
  only: string[];
  services: string[];
  environment: string | undefined;
  name: string | undefined;
  comment: 'auto' | 'always' | 'never';
  failJob: boolean;
  dryRun: boolean;
  live: boolean;
  kubeContext: string | undefined;
  cwd: string;
}

export function readInputs({ payload }: Event): Inputs {
  const optional = (name: string) => getInput(name) || undefined;
  const token = optional('github-token');
  if (!token) {
    throw new UsageError(
      'bad-input',
      'The github-token input is empty. If it names a secret, that secret is not set, or this run is for a fork or Dependabot and cannot see it. Leave the input out to use the workflow’s own token, or write ${{ secrets.NAME || github.token }}.',
    );
  }
  const name = optional('name');
  if (name !== undefined && !/^[\w.-]{1,40}$/.test(name)) {
    throw new UsageError(
      'bad-input',
      'The name input may hold up to 40 letters, digits, dots, dashes and underscores.',
    );
  }
  const isChange = payload.pull_request ?? payload.merge_group ?? payload.issue;
  return {
    token,
    name,
    config: optional('config'),
    mode: oneOf('mode', ['check', 'audit', 'promote', 'rollback', 'render', 'pairs'], isChange ? 'check' : 'audit'),
    // A JSON list, as the `pairs` output gives, or names apart by commas or lines.
    pairs: getInput('pairs').match(/[^\s,"[\]]+/g) ?? [],
    // One on each line, since a path may hold commas and spaces.
    only: getMultilineInput('only'),
    services: getInput('services').match(/[^\s,]+/g) ?? [],
    environment: optional('environment'),
    comment: oneOf('comment', ['auto', 'always', 'never'], 'auto'),
    failJob: oneOf('fail-job', ['true', 'false'], 'true') === 'true',
    dryRun: oneOf('dry-run', ['true', 'false'], 'false') === 'true',
    live: oneOf('live', ['true', 'false'], 'false') === 'true',
    kubeContext: optional('kube-context'),
    cwd: workingDirectory(getInput('working-directory')),
  };
}

function oneOf<T extends string>(name: string, choices: T[], fallback: T): T {
  const given = getInput(name).toLowerCase() || fallback;
  const choice = choices.find((candidate) => candidate === given);
  if (!choice) {
    throw new UsageError('bad-input', `The ${name} input is "${given}". It must be one of: ${choices.join(', ')}.`);
  }
  return choice;
}

function workingDirectory(input: string): string {
  const checkout = realpathSync(process.env.GITHUB_WORKSPACE ?? '.');
  const folder = resolve(checkout, input);
  try {
    // A pull request could have replaced the folder with a link.
    if (realpathSync(folder) === folder && relative(checkout, folder).split(sep)[0] !== '..') return folder;
  } catch {
    // Told below.
  }
  throw new UsageError(
    'bad-input',
    `The working-directory "${input}" is not a folder of the workspace. Correct it, and run actions/checkout first.`,
  );
}
