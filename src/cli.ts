import { Command, CommanderError, InvalidArgumentError, Option } from 'commander';
import packageJson from '../package.json' with { type: 'json' };
import { Console } from './cli/console.ts';
import { handlers, type Flags } from './cli/handlers.ts';
import { DEFAULT_CONFIG } from './config/defaults.ts';
import { sanitize } from './report/text.ts';

const ERROR = 3;

const option = (flags: string, description: string) => new Option(flags, description);
const number = (isValid: (value: number) => boolean, expected: string) => (text: string) => {
  if (text.trim() === '' || !isValid(Number(text))) throw new InvalidArgumentError(`It must be ${expected}.`);
  return Number(text);
};
const count = number((value) => Number.isInteger(value) && value > 0, 'a whole number above 0');

const config = () => option('-c, --config <file>', `the config (default: ${DEFAULT_CONFIG})`);
const project = () => [
  config(),
  option('--pair <name>', 'only this pair; may be repeated').argParser((name, earlier: string[] = []) => [
    ...earlier,
    ...name.split(','),
  ]),
];
const filter = () =>
  option('-f, --filter <text>', 'only files whose name or content has this text (a,b: either; a+b: both)');
const selection = () => [
  filter(),
  option('--my [days]', 'only source files that you committed in the last days (default: 30)').argParser(count),
];
const mode = () =>
  option('-m, --mode <kind>', 'only this kind of change').choices(['new', 'modified', 'deleted', 'all']);
const history = () => option('--history', 'find where each difference came from, and keep hotfixes');
const dryRun = () => option('-D, --dry-run', 'write nothing');
const exitCode = () => option('--exit-code', 'exit with 1 if there is a difference');
const formats = () => [
  option('-J, --json', 'print JSON').conflicts('markdown'),
  option('--markdown', 'print Markdown'),
  option('-H, --html', 'write an HTML report, and open it at a terminal'),
  option('--report-output <path>', 'write the HTML report to this file or folder'),
];

const program = new Command('envdelta')
  .description(packageJson.description)
  .version(packageJson.version)
  .showHelpAfterError('(--help lists the options)')
  .exitOverride();

function command(usage: string, description: string, options: Option[]): void {
  const added = program.command(usage).description(description);
  const common = [
    option('--quiet', 'print only errors').conflicts('verbose'),
    option('--verbose', 'print whole diffs and every warning'),
    option('--no-color', 'print without colour'),
  ];
  for (const each of [...options, ...common]) added.addOption(each);
  added.action(async () => {
    const flags = added.opts<Flags>();
    process.exitCode = await handlers[added.name() as keyof typeof handlers](flags, new Console(flags), added.args);
  });
}

command('diff', 'show what a sync would change', [
  ...project(),
  ...formats(),
  option('--view <view>', 'compare the files, Helm’s effective values, or rendered manifests').choices([
    'files',
    'values',
    'manifests',
  ]),
  option('--matrix', 'show each differing setting across the environments'),
  history(),
  exitCode(),
  ...selection(),
  mode(),
]);
command('check', 'judge a change as the gate would', [
  option('--base <revision>', 'the branch or commit that the change is for').makeOptionMandatory(),
  option('--head <revision>', 'the change (default: the working tree)'),
  ...project(),
  ...formats(),
]);
command('run', 'sync each destination to its source', [
  ...project(),
  dryRun(),
  option('--force', 'write despite stop rules'),
  option('-S, --skip-format', 'do not apply outputFormat'),
  option('-J, --json', 'print the plan as JSON'),
  history(),
  ...selection(),
  mode(),
]);
command('compare <source> <destination>', 'compare two files, folders, REV:path or - with no config', [
  ...formats(),
  exitCode(),
  config().hideHelp(),
]);
command('live', 'compare Git with the deployed Helm release', [
  ...project(),
  ...formats(),
  option('--view <view>', 'only values, or only manifests').choices(['values', 'manifests']),
  option('--side <side>', 'whose release (default: destination)').choices(['source', 'destination']),
  option('--revision <number>', 'an earlier revision of the release').argParser(count),
  option('--kube-context <name>', 'the kubeconfig context'),
  exitCode(),
]);
command('init', 'find the environments, and write a config and the workflow', [
  config(),
  option('--source <path>', 'name the source'),
  option('--destination <path>', 'name the destination'),
]);
command('suggest', 'propose rules for the differences that remain', [
  ...project(),
  option('--suggest-threshold <number>', 'the least confidence to show (default: 0.3)').argParser(
    number((value) => value >= 0 && value <= 1, 'from 0 to 1'),
  ),
  ...selection(),
  mode(),
]);
command('validate', 'find rules that match nothing or contradict each other', [
  ...project(),
  option('--strict', 'exit with 4 on warnings'),
  ...selection(),
]);
command('format', 'apply outputFormat to each destination', [...project(), dryRun(), filter()]);
command('list-files', 'list the files of each pair', [...project(), ...selection()]);
command('show-config', 'print the config after extends', project());

// Exit code 1 means changes, so no crash may end with Node's default.
process.on('uncaughtException', fail);

// A reader such as `head` may leave early.
process.stdout.on('error', (error: NodeJS.ErrnoException) => process.exit(error.code === 'EPIPE' ? undefined : ERROR));

program.parseAsync().catch(fail);

function fail(error: unknown): void {
  process.exitCode = error instanceof CommanderError && error.exitCode === 0 ? 0 : ERROR;
  if (error instanceof CommanderError) return;
  const { message, stack } = error as Error;
  process.stderr.write(`${sanitize((process.argv.includes('--verbose') ? stack : undefined) ?? message)}\n`);
}
