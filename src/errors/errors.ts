import { formatPosition, type Position } from './position.ts';

/**
 * An error that envdelta can explain. Its class says what is at fault and its code says how, so that
 * callers never have to read the message. The reason names the remedy, and never quotes a line of a
 * file, which may hold a secret.
 */
export abstract class EnvdeltaError<Code extends string = string> extends Error {
  constructor(
    readonly code: Code,
    readonly reason: string,
    readonly position?: Position,
    options?: ErrorOptions,
  ) {
    super(position ? `${formatPosition(position)}: ${reason}` : reason, options);
    this.name = new.target.name;
  }
}

/** A flag, an Action input or the triggering event does not fit the command. */
export class UsageError extends EnvdeltaError<'bad-argument' | 'bad-input' | 'wrong-event' | 'no-environments'> {}

export class ConfigError extends EnvdeltaError<
  | 'config-missing'
  | 'config-exists'
  | 'baseline-missing'
  | 'config-invalid'
  | 'malformed-path'
  | 'slow-pattern'
  | 'unknown-pair'
  | 'side-missing'
  | 'sides-mismatch'
  | 'name-collision'
  | 'render-missing'
> {}

export type FileErrorCode = 'syntax' | 'encoding' | 'limit' | 'unsafe-edit';

/** What a file holds cannot be read, or cannot be edited safely. */
export class FileError extends EnvdeltaError<FileErrorCode> {
  declare readonly position: Required<Position>;

  constructor(code: FileErrorCode, reason: string, position: Required<Position>) {
    super(code, reason, position);
  }
}

/** A file cannot be reached or written, whatever it holds. */
export class AccessError extends EnvdeltaError<
  'file-missing' | 'bad-link' | 'outside-repository' | 'submodule' | 'too-large' | 'write-conflict' | 'write-failed'
> {}

export class GitError extends EnvdeltaError<
  | 'git-missing'
  | 'not-a-repository'
  | 'git-too-old'
  | 'git-failed'
  | 'fetch-failed'
  | 'unknown-revision'
  | 'object-missing'
  | 'no-merge-base'
> {}

/** Helm or Kustomize cannot render. With `tool-failed` the reason may be the tool's own words, secrets included. */
export class ToolError extends EnvdeltaError<
  'tool-missing' | 'tool-failed' | 'pull-failed' | 'needs-network' | 'not-in-git' | 'path-not-here' | 'render-failed'
> {}

export class GitHubError extends EnvdeltaError<'request-failed' | 'pull-requests-forbidden' | 'branch-name-taken'> {}

const MOST_LISTED = 20;

/** Several errors raised together. The message lists the first few; `errors` keeps each with its position. */
export class ErrorList extends AggregateError {
  declare readonly errors: Error[];

  constructor(errors: Error[]) {
    const listed = errors.slice(0, MOST_LISTED).map(({ message }) => message);
    const rest = errors.length > MOST_LISTED ? [`and ${errors.length - MOST_LISTED} more.`] : [];
    super(errors, [...listed, ...rest].join('\n'));
    this.name = 'ErrorList';
  }
}

/** Raises all the errors at once, so that one run names every broken file. */
export function throwIfAny(errors: Error[]): void {
  // A file in the middle of a chain belongs to two pairs, and so fails twice.
  const distinct = [...new Map(errors.flatMap(errorsIn).map((error) => [error.message, error])).values()];
  if (distinct.length > 1) throw new ErrorList(distinct);
  if (distinct[0]) throw distinct[0];
}

export function errorsIn(error: Error): Error[] {
  return error instanceof ErrorList ? error.errors : [error];
}

/** JavaScript lets any value be thrown. */
export function asError(thrown: unknown): Error {
  return thrown instanceof Error ? thrown : new Error(String(thrown));
}

/** Any error becomes a result, so that it is published as a failure and never lost as a pass. */
export async function attempt<T>(work: () => T | Promise<T>): Promise<T | Error> {
  try {
    return await work();
  } catch (error) {
    return asError(error);
  }
}

/** What some work gives, or undefined if it throws this kind of error. Any other error goes on. */
export function unlessThrown<T>(kind: new (...args: never[]) => Error, work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof kind) return undefined;
    throw error;
  }
}
