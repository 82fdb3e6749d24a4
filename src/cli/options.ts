import { InvalidArgumentError, Option } from 'commander';
import type { DiffOptions } from '../commands/diff/diff.ts';
import type { LiveOptions } from '../commands/live.ts';
import { DEFAULT_CONFIG } from '../config/defaults.ts';
import type { OutputFlags } from './console.ts';

/** Every command's options, as commander names them. */
export interface Flags extends OutputFlags, Pick<DiffOptions, 'filter' | 'mode'>, Omit<LiveOptions, 'view'> {
  config?: string;
  pair?: string[];
  my?: number | true;
  view?: 'files' | 'values' | 'manifests';
  history?: boolean;
  all?: boolean;
  only?: string[];
  exitCode?: boolean;
  last?: number;
  base?: string;
  head?: string;
  dryRun?: boolean;
  force?: boolean;
  skipFormat?: boolean;
  strict?: boolean;
  suggestThreshold?: number;
  source?: string;
  destination?: string;
  promote?: boolean;
  to?: string;
  in?: string;
  commit?: string;
  out?: string;
}

export const option = (flags: string, description: string) => new Option(flags, description);
export const number = (isValid: (value: number) => boolean, expected: string) => (text: string) => {
  if (text.trim() === '' || !isValid(Number(text))) throw new InvalidArgumentError(`It must be ${expected}.`);
  return Number(text);
};
export const count = number((value) => Number.isInteger(value) && value > 0, 'a whole number above 0');

// Each of these makes new options, because commander's options are mutable.
export const config = () => option('-c, --config <file>', `the config (default: ${DEFAULT_CONFIG})`);
export const project = () => [
  config(),
  option('--pair <name>', 'only this pair; may be repeated').argParser((name, earlier: string[] = []) => [
    ...earlier,
    ...name.split(','),
  ]),
];
export const filter = () =>
  option('-f, --filter <text>', 'only files whose name or content has this text (a,b: either; a+b: both)');
export const selection = () => [
  filter(),
  option('--my [days]', 'only source files that you committed in the last days (default: 30)').argParser(count),
];
export const mode = () =>
  option('-m, --mode <kind>', 'only this kind of change').choices(['new', 'modified', 'deleted', 'all']);
export const history = () => option('--history', 'find where each difference came from, and keep hotfixes');
export const reach = () => [
  option('--all', 'ignore the baseline, and take every difference').conflicts('only'),
  option('--only <file[:path]>', 'take exactly this difference, kept or not; may be repeated').argParser(
    (choice, earlier: string[] = []) => [...earlier, choice],
  ),
];
export const dryRun = () => option('-D, --dry-run', 'write nothing');
export const exitCode = () => option('--exit-code', 'exit with 1 if there is a difference');
export const textFormats = () => [
  option('-J, --json', 'print JSON').conflicts('markdown'),
  option('--markdown', 'print Markdown'),
];
export const writing = () => [...project(), dryRun(), option('--force', 'write despite stop rules'), ...textFormats()];
export const formats = () => [
  ...textFormats(),
  option('-H, --html', 'write an HTML report, and open it at a terminal'),
  option('--report-output <path>', 'write the HTML report to this file or folder'),
];

/** Every command takes these. */
export const common = () => [
  option('--quiet', 'print only errors').conflicts('verbose'),
  option('--verbose', 'print whole diffs and every warning'),
  option('--no-color', 'print without colour'),
];
