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
import { AccessError, asError } from '../errors/errors.ts';

export interface FileWrite {
  path: string;
  /** What the plan read; undefined for a new file. */
  before: Buffer | undefined;
  /** Undefined deletes the file. */
  after: Buffer | undefined;
  executable: boolean;
  /** Set if it changes only these parts of the file. */
  parts?: string[];
}

/** A write with its absolute path, and the temporary files beside it for the new and the old content. */
interface PlacedWrite extends FileWrite {
  file: string;
  staged: string;
  backup: string;
}

type UndoSteps = (() => void)[];

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/**
 * Writes every file or none. New contents first go to temporary files, so that a full disk fails before
 * anything has changed. Only renames follow, and those are undone if one fails or a signal arrives.
 */
export async function writeAll(root: string, writes: FileWrite[], progress?: (done: number) => void): Promise<void> {
  const undo: UndoSteps = [];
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
    const placed = placeWrites(root, writes);
    for (const [at, write] of placed.entries()) {
      current = write.path;
      stage(write, undo);
      progress?.(at + 1);
      if (at % 50 === 0) await checkSignals();
    }
    for (const write of placed) {
      current = write.path;
      replace(write, undo);
    }
    await checkSignals();
    undo.length = 0;
    for (const { before, backup } of placed) if (before) rmSync(backup, { force: true });
  } catch (error) {
    for (const step of undo.reverse()) step();
    throw new AccessError(
      'write-failed',
      `${asError(error).message}. No file was changed.`,
      { file: current },
      { cause: error },
    );
  } finally {
    for (const signal of SIGNALS) process.off(signal, interrupt);
  }
}

function placeWrites(root: string, writes: FileWrite[]): PlacedWrite[] {
  const prefix = `.envdelta-${randomBytes(4).toString('hex')}`;
  return writes.map((write, at) => {
    const file = resolve(root, write.path);
    const temporary = join(dirname(file), `${prefix}-${at}`);
    return { ...write, file, staged: `${temporary}.new`, backup: `${temporary}.old` };
  });
}

function stage({ before, after, executable, file, staged }: PlacedWrite, undo: UndoSteps): void {
  if (!after) return;
  const missing: string[] = [];
  for (let folder = dirname(file); !existsSync(folder); folder = dirname(folder)) missing.unshift(folder);
  for (const folder of missing) {
    mkdirSync(folder);
    undo.push(() => rmdirSync(folder));
  }
  const newFileMode = executable ? 0o777 : 0o666;
  // A replacement stays private until it is given the mode of the file that it replaces.
  const descriptor = openSync(staged, 'wx', before ? 0o600 : newFileMode);
  undo.push(() => rmSync(staged, { force: true }));
  try {
    writeFileSync(descriptor, after);
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
  if (before) chmodSync(staged, statSync(file).mode & 0o7777);
}

function replace(write: PlacedWrite, undo: UndoSteps): void {
  const { before, after, file, staged, backup } = write;
  assertUnchanged(write);
  if (before) {
    undo.push(() => rmSync(backup, { force: true }));
    keepCopy(file, backup);
  }
  if (after) renameSync(staged, file);
  else rmSync(file);
  undo.push(() => (before ? renameSync(backup, file) : rmSync(file)));
}

function assertUnchanged({ before, file }: PlacedWrite): void {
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
