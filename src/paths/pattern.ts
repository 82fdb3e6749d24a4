import { Script, createContext, type Context } from 'node:vm';
import { ConfigError } from '../errors/errors.ts';

const TIME_LIMIT_MS = 3000;
/** Each group or optional part multiplies the ways that a pattern can try at one place. */
const MOST_UNWATCHED_CHOICES = 8;

/** The pattern that ran last, for an error to name. */
let running: string | undefined;
let sandbox: { context: Context; script: Script } | undefined;

/** A user's regular expression, with the place in the config that wrote it. */
export class Pattern {
  /** Whether it could take long. One without repeats, as `init` writes them, cannot. */
  readonly mayRunAway: boolean;
  private readonly regex: RegExp;
  private readonly description: string;

  constructor(
    readonly source: string,
    readonly place: string,
  ) {
    this.description = `${place}: /${source}/`;
    this.regex = new RegExp(source, 'g');
    const operators = source.replace(/\\.|\[(?:\\.|[^\]\\])*\]/gs, 'x').replaceAll('(?', '(');
    this.mayRunAway = /[*+{]/.test(operators) || operators.replace(/[^(?]/g, '').length > MOST_UNWATCHED_CHOICES;
  }

  static literal(text: string, place: string): Pattern {
    return new Pattern(escapeRegex(text), place);
  }

  test(text: string): boolean {
    running = this.description;
    return text.search(this.regex) >= 0;
  }

  replace(text: string, replacement: string): string {
    running = this.description;
    return text.replace(this.regex, replacement);
  }
}

export function escapeRegex(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}

/** Runs work that uses `patterns`, and stops it if one of them backtracks without end. */
export function withinTimeLimit<T>(patterns: Pattern[], subject: string, work: () => T): T {
  // A time limit starts a thread, which takes as long as planning a small file.
  if (!patterns.some(({ mayRunAway }) => mayRunAway)) return work();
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
      `${running} ran for over ${TIME_LIMIT_MS / 1000} seconds on ${subject}. ${remedy}`,
      undefined,
      { cause: error },
    );
  }
}
