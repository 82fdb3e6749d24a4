import { Script, createContext, type Context } from 'node:vm';
import { ConfigError } from '../errors/errors.ts';

const TIME_LIMIT_MS = 3000;

let running: Pattern | undefined;
let sandbox: { context: Context; script: Script } | undefined;

/** A user's regular expression, with the place in the config that wrote it. */
export class Pattern {
  /** Without a repeat or an alternative there is nothing to backtrack over. */
  readonly canBacktrack: boolean;
  private readonly regex: RegExp;

  constructor(
    readonly source: string,
    readonly place: string,
  ) {
    this.regex = new RegExp(source, 'g');
    this.canBacktrack = /[*+?{|]/.test(source.replace(/\\./g, ''));
  }

  static literal(text: string, place: string): Pattern {
    return new Pattern(escapeRegex(text), place);
  }

  test(text: string): boolean {
    return run(this, () => text.search(this.regex) >= 0);
  }

  replace(text: string, replacement: string): string {
    return run(this, () => text.replace(this.regex, replacement));
  }
}

function run<T>(pattern: Pattern, match: () => T): T {
  running = pattern;
  return match();
}

export function escapeRegex(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}

export function escapeGlob(name: string): string {
  return name.replace(/[*?[\]{}()!+@|\\]/g, '\\$&');
}

/** Runs work that uses `patterns`, and stops it if one of them backtracks without end. */
export function withinTimeLimit<T>(patterns: Pattern[], subject: string, work: () => T): T {
  if (!patterns.some((pattern) => pattern.canBacktrack)) return work();
  // A script's timeout is the only way to interrupt a running regex on this thread.
  const { context, script } = (sandbox ??= { context: createContext({}), script: new Script('work()') });
  context.work = work;
  try {
    return script.runInContext(context, { timeout: TIME_LIMIT_MS }) as T;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ERR_SCRIPT_EXECUTION_TIMEOUT' || !running) throw error;
    const remedy = 'Remove nested or overlapping repeats, such as (a+)+, or anchor the pattern.';
    throw new ConfigError(
      'slow-pattern',
      `${running.place}: /${running.source}/ ran for over ${TIME_LIMIT_MS / 1000} seconds on ${subject}. ${remedy}`,
      undefined,
      { cause: error },
    );
  }
}
