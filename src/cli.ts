// Connects the command line to this process's arguments, streams and exit code.
import { EXIT } from './cli/exit-codes.ts';
import type { Io } from './cli/io.ts';
import { main, reportError } from './cli/main.ts';

const argv = process.argv.slice(2);
const io: Io = {
  // Relative, so that --help works even in a folder that has been deleted.
  cwd: '.',
  env: process.env,
  // Node opens standard input on first use and makes a pipe non-blocking, which would break `compare -`.
  get stdin() {
    return process.stdin;
  },
  stdout: process.stdout,
  stderr: process.stderr,
};

// Exit code 1 means changes, so no crash may end with Node's default.
process.on('uncaughtException', (error) => {
  process.exitCode = reportError(error, argv, io);
});

// A reader such as `head` may leave early. The command still runs to its end, and its exit code stands.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') process.exit(EXIT.error);
  });
}

// Node exits when it has nothing left to wait for. A run that stalled must not pass for one that succeeded.
process.exitCode = EXIT.error;
void main(argv, io).then((exitCode) => {
  process.exitCode = exitCode;
});
