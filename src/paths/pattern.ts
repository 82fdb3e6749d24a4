import { Script, createContext, type Context } from 'node:vm';
import { ConfigError } from '../errors/errors.ts';
import { longestWithin } from './pattern-cost.ts';

const TIME_LIMIT_MS = 3000;
/** A match that takes at most this many steps is over in milliseconds, so it needs no time limit. */
const MOST_UNWATCHED_STEPS = 1e8;

/** If values of this length would each need a time limit, one for the whole file is cheaper. */
const USUAL_LENGTH = 100;

let running: Pattern | undefined;
let isWatched = false;
let sandbox: { context: Context; script: Script } | undefined;

/** A user's regular expression, with the place in the config that wrote it. */
export class Pattern {
  /** The longest text on which it needs no time limit. Undefined if even a short one does. */
  readonly safeLength: number | undefined;
  private readonly regex: RegExp;

  constructor(
    readonly source: string,
    readonly place: string,
  ) {
    this.regex = new RegExp(source, 'g');
    const longest = longestWithin(MOST_UNWATCHED_STEPS, source);
    this.safeLength = longest !== undefined && longest >= USUAL_LENGTH ? longest : undefined;
  }

  static literal(text: string, place: string): Pattern {
    return new Pattern(escapeRegex(text), place);
  }

  test(text: string): boolean {
    return run(this, text, () => text.search(this.regex) >= 0);
  }

  replace(text: string, replacement: string): string {
    return run(this, text, () => text.replace(this.regex, replacement));
  }
}

/** What `withinTimeLimit` is working on, for an error to name. */
let current = 'a value';

function run<T>(pattern: Pattern, text: string, match: () => T): T {
  running = pattern;
  const isTooLong = !isWatched && text.length > (pattern.safeLength ?? Infinity);
  return isTooLong ? watched(match) : match();
}

export function escapeRegex(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}

/**
 * Runs work that uses `patterns`, and stops it if one of them backtracks without end. A time limit costs a thread,
 * so where every pattern's steps are bounded, only a match on a long text gets one.
 */
export function withinTimeLimit<T>(patterns: Pattern[], subject: string, work: () => T): T {
  const outer = current;
  current = subject;
  try {
    return isWatched || patterns.every(({ safeLength }) => safeLength !== undefined) ? work() : watched(work);
  } finally {
    current = outer;
  }
}

function watched<T>(work: () => T): T {
  // A script's timeout is the only way to interrupt a running regex on this thread.
  const { context, script } = (sandbox ??= { context: createContext({}), script: new Script('work()') });
  context.work = work;
  isWatched = true;
  try {
    return script.runInContext(context, { timeout: TIME_LIMIT_MS }) as T;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ERR_SCRIPT_EXECUTION_TIMEOUT' || !running) throw error;
    const remedy = 'Remove nested or overlapping repeats, such as (a+)+, or anchor the pattern.';
    throw new ConfigError(
      'slow-pattern',
      `${running.place}: /${running.source}/ ran for over ${TIME_LIMIT_MS / 1000} seconds on ${current}. ${remedy}`,
      undefined,
      { cause: error },
    );
  } finally {
    isWatched = false;
  }
}
