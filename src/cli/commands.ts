import type { Option } from 'commander';
import {
  config,
  count,
  dryRun,
  exitCode,
  filter,
  formats,
  history,
  mode,
  number,
  option,
  project,
  reach,
  selection,
  textFormats,
  writing,
} from './options.ts';

export interface CommandSpec {
  /** As --help shows them. */
  operands?: string;
  description: string;
  options: () => Option[];
}

export type CommandName = keyof typeof COMMANDS;

/** In the order of --help. A new command does not compile until handlers.ts has its handler. */
export const COMMANDS = {
  status: {
    operands: '[services...]',
    description: 'show which version of each service is where, and since when',
    options: () => [...project(), ...textFormats(), dryRun().hideHelp()],
  },
  promote: {
    operands: '[services...]',
    description: 'write what would travel for these services',
    options: () => [
      option('--to <environment>', 'only to this environment'),
      option('--commit <revision>', 'only what this commit changed, even if it is stale'),
      ...writing(),
    ],
  },
  rollback: {
    operands: '[services...]',
    description: 'take out the last promotion of these services',
    options: () => [option('--in <environment>', 'the environment to roll back').makeOptionMandatory(), ...writing()],
  },
  diff: {
    description: 'show what a sync would change',
    options: () => [
      ...project(),
      ...formats(),
      option('--view <view>', 'compare the files, Helm’s effective values, or rendered manifests').choices([
        'files',
        'values',
        'manifests',
      ]),
      option('--matrix', 'show each differing setting across the environments'),
      history(),
      ...reach(),
      exitCode(),
      ...selection(),
      mode(),
    ],
  },
  check: {
    description: 'judge a change as the gate would',
    options: () => [
      option('--base <revision>', 'the branch or commit that the change is for (default: the remote’s default branch)'),
      option('--head <revision>', 'the change (default: the working tree)'),
      ...project(),
      ...formats(),
    ],
  },
  replay: {
    description: 'show what the gate would have said of past merges',
    options: () => [
      option('--last <number>', 'how many of the commits that changed a destination (default: 50)').argParser(count),
      ...project(),
      option('-J, --json', 'print every verdict as JSON'),
    ],
  },
  run: {
    description: 'sync each destination to its source',
    options: () => [
      ...project(),
      dryRun(),
      option('--force', 'write despite stop rules'),
      option('-S, --skip-format', 'do not apply outputFormat'),
      option('-J, --json', 'print the plan as JSON'),
      history(),
      ...reach(),
      ...selection(),
      mode(),
    ],
  },
  compare: {
    operands: '<source> <destination>',
    description: 'compare two files, folders, REV:path or - with no config',
    options: () => [...formats(), exitCode(), config().hideHelp()],
  },
  render: {
    description: 'write each app’s manifests, for other tools',
    options: () => [option('--out <folder>', 'where to write them').makeOptionMandatory(), ...project()],
  },
  live: {
    description: 'compare Git with the deployed Helm release',
    options: () => [
      ...project(),
      ...formats(),
      option('--view <view>', 'only values, or only manifests').choices(['values', 'manifests']),
      option('--side <side>', 'whose release (default: destination)').choices(['source', 'destination']),
      option('--revision <number>', 'an earlier revision of the release').argParser(count),
      option('--kube-context <name>', 'the kubeconfig context'),
      exitCode(),
    ],
  },
  init: {
    description: 'find the environments, and write a config and the workflow',
    options: () => [
      config(),
      option('--source <path>', 'name the source'),
      option('--destination <path>', 'name the destination'),
      option('--promote', 'write the workflow that opens promotion pull requests too'),
    ],
  },
  suggest: {
    description: 'propose rules for the differences that remain',
    options: () => [
      ...project(),
      option('--suggest-threshold <number>', 'the least confidence to show (default: 0.3)').argParser(
        number((value) => value >= 0 && value <= 1, 'from 0 to 1'),
      ),
      ...selection(),
      mode(),
    ],
  },
  validate: {
    description: 'find rules that match nothing or contradict each other',
    options: () => [...project(), option('--strict', 'exit with 4 on warnings'), ...selection()],
  },
  format: {
    description: 'apply outputFormat to each destination',
    options: () => [...project(), dryRun(), filter()],
  },
  'list-files': {
    description: 'list the files of each pair',
    options: () => [...project(), ...selection()],
  },
  'show-config': {
    description: 'print the config after extends',
    options: () => project(),
  },
} satisfies Record<string, CommandSpec>;
