import { Command, type OutputConfiguration } from 'commander';
import packageJson from '../../package.json' with { type: 'json' };
import { COMMANDS, type CommandName, type CommandSpec } from './commands.ts';
import type { Io, OutputStream } from './io.ts';
import { common, type Flags } from './options.ts';

export interface Arguments {
  command: CommandName;
  flags: Flags;
  operands: string[];
}

const DEFAULT_HELP_WIDTH = 80;

/** For bad arguments, --help and --version, this prints the answer and throws a `CommanderError`. */
export function parseArguments(argv: string[], io: Io): Arguments {
  const program = new Command('envdelta')
    .description(packageJson.description)
    .version(packageJson.version)
    .showHelpAfterError('(--help lists the options)')
    .configureOutput(outputTo(io))
    .exitOverride();
  for (const [name, { operands = '', description, options }] of Object.entries<CommandSpec>(COMMANDS)) {
    const command = program.command(`${name} ${operands}`.trim()).description(description);
    // Only a command that is named can run or show its options.
    for (const option of argv.includes(name) ? [...options(), ...common()] : []) command.addOption(option);
  }
  let chosen = program;
  program.hook('preSubcommand', (_, command) => void (chosen = command)).parse(argv, { from: 'user' });
  return { command: chosen.name() as CommandName, flags: chosen.opts<Flags>(), operands: chosen.args };
}

function outputTo({ stdout, stderr }: Io): OutputConfiguration {
  const widthOf = ({ isTTY, columns }: OutputStream) => (isTTY ? columns : undefined) ?? DEFAULT_HELP_WIDTH;
  return {
    writeOut: (text) => stdout.write(text),
    writeErr: (text) => stderr.write(text),
    getOutHelpWidth: () => widthOf(stdout),
    getErrHelpWidth: () => widthOf(stderr),
  };
}
