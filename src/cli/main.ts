import { CommanderError } from 'commander';
import { sanitize } from '../report/text.ts';
import { Console } from './console.ts';
import { EXIT } from './exit-codes.ts';
import { handlers } from './handlers.ts';
import type { Io } from './io.ts';
import { parseArguments } from './parse.ts';

/** Runs the command line `argv`, which starts after the program's name, and returns the exit code. */
export async function main(argv: string[], io: Io): Promise<number> {
  try {
    const { command, flags, operands } = parseArguments(argv, io);
    return await handlers[command]({ flags, operands, cwd: io.cwd, out: new Console(flags, io) });
  } catch (error) {
    return reportError(error, argv, io);
  }
}

/** Prints an error, and returns the exit code for it. */
export function reportError(error: unknown, argv: string[], io: Io): number {
  // Commander has printed its own message, and it also ends --help and --version by throwing.
  if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.ok : EXIT.error;
  const { message, stack = message } = error as Error;
  io.stderr.write(`${sanitize(argv.includes('--verbose') ? stack : message)}\n`);
  return EXIT.error;
}
