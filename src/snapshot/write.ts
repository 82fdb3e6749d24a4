import { randomBytes } from 'node:crypto';
import {
  chmodSync,
  closeSync,
  copyFileSync,
  existsSync,
  fsyncSync,
  linkSync,
  mkdirSync,
  openSync,
  readFileSync,
} from 'node:fs';
import { renameSync, rmdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { setImmediate as yieldToSignals } from 'node:timers/promises';
import { AccessError } from '../errors/errors.ts';

export interface FileWrite {
  path: string;
  /** What the plan read; undefined for a new file. */
  before: Buffer | undefined;
  /** Undefined deletes the file. */
  after: Buffer | undefined;
  executable: boolean;
}

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/**
 * Writes every file or none. New contents are staged beside their files, where a full disk shows;
 * only renames follow, and those are undone if one fails or a signal arrives.
 */
export async function writeAll(root: string, writes: FileWrite[], progress?: (done: number) => void): Promise<void> {
  const undo: (() => void)[] = [];
  const backups: string[] = [];
  const prefix = `.envdelta-${randomBytes(4).toString('hex')}`;
  let interrupted: string | undefined;
  const interrupt = (signal: string) => (interrupted = signal);
  const checkSignals = async () => {
    // Twice, because a signal is only seen in the poll phase between two turns.
    await yieldToSignals();
    await yieldToSignals();
    if (interrupted) throw new AccessError('write-failed', `interrupted by ${interrupted}`);
  };

  for (const signal of SIGNALS) process.on(signal, interrupt);
  let current = '';
  try {
    const places = writes.map((write, at) => {
      const file = resolve(root, write.path);
      return {
        write,
        file,
        staged: join(dirname(file), `${prefix}-${at}.new`),
        backup: join(dirname(file), `${prefix}-${at}.old`),
      };
    });
    for (const [at, { write, file, staged }] of places.entries()) {
      current = write.path;
      if (write.after) stage(write, file, staged, undo);
      progress?.(at + 1);
      if (at % 50 === 0) await checkSignals();
    }
    for (const { write, file, staged, backup } of places) {
      current = write.path;
      assertUnchanged(write, file);
      if (write.before) {
        undo.push(() => rmSync(backup, { force: true }));
        keepCopy(file, backup);
        backups.push(backup);
      }
      if (write.after) renameSync(staged, file);
      else rmSync(file);
      undo.push(() => (write.before ? renameSync(backup, file) : rmSync(file)));
    }
    await checkSignals();
    undo.length = 0;
    for (const backup of backups) rmSync(backup, { force: true });
  } catch (error) {
    for (const step of undo.reverse()) step();
    throw new AccessError(
      'write-failed',
      `${(error as Error).message}. No file was changed.`,
      { file: current },
      { cause: error },
    );
  } finally {
    for (const signal of SIGNALS) process.off(signal, interrupt);
  }
}

function stage({ before, after, executable }: FileWrite, file: string, staged: string, undo: (() => void)[]): void {
  const missing: string[] = [];
  for (let folder = dirname(file); !existsSync(folder); folder = dirname(folder)) missing.unshift(folder);
  for (const folder of missing) {
    mkdirSync(folder);
    undo.push(() => rmdirSync(folder));
  }
  const descriptor = openSync(staged, 'wx', before ? 0o600 : executable ? 0o777 : 0o666);
  undo.push(() => rmSync(staged, { force: true }));
  try {
    writeFileSync(descriptor, after!);
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
  if (before) chmodSync(staged, statSync(file).mode & 0o7777);
}

function assertUnchanged({ before }: FileWrite, file: string): void {
  const unchanged = before ? readFileSync(file).equals(before) : !existsSync(file);
  if (!unchanged) {
    throw new AccessError(
      'write-conflict',
      before ? 'it was edited after the plan was made; run again' : 'something else stands in its place',
    );
  }
}

function keepCopy(file: string, backup: string): void {
  try {
    linkSync(file, backup);
  } catch {
    // Some file systems have no hard links.
    copyFileSync(file, backup);
  }
}
