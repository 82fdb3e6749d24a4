import type { Change } from '../delta/change.ts';
import type { FilePair } from '../delta/pairing.ts';
import { UsageError } from '../errors/errors.ts';
import type { Warning } from '../errors/warnings.ts';
import { fileOf } from '../formats/part-path.ts';
import { matchesItem, matchesKey } from '../paths/cursor.ts';
import { globMatcher } from '../paths/globs.ts';
import { formatPath, parsePath, shortPath, type Segment } from '../paths/path.ts';
import type { Scope } from '../paths/scope.ts';

/** One `FILE[:PATH]`. */
interface OnlyTarget {
  written: string;
  file: string;
  path: Segment[];
  namesFile: boolean;
  namesDifference: boolean;
}

/** The differences that `--only` names. It remembers which of its choices named something, across all pairs. */
export class Only {
  private readonly choices: OnlyTarget[];

  constructor(written: string[]) {
    this.choices = written.map((text) => {
      const [, file = '', path] = /^(?:\.\/)?([^:]*)(?::(.*))?$/s.exec(text) ?? [];
      if (file === '') {
        throw new UsageError('bad-argument', `--only ${text} names no file. Write it as FILE or FILE:PATH.`);
      }
      return { written: text, file, path: parsePath(path ?? '$'), namesFile: false, namesDifference: false };
    });
  }

  /** Tells one selection from another. */
  get key(): string {
    return JSON.stringify(this.choices.map(({ written }) => written).sort());
  }

  files(files: FilePair[]): FilePair[] {
    return files.filter((file) => this.choicesFor(file).length > 0);
  }

  takesWhole(file: FilePair): boolean {
    return this.choicesFor(file).some(({ path }) => path.length === 0);
  }

  takes(file: FilePair, { scope }: Change): boolean {
    const steps = scope.lineage.slice(1);
    const taking = this.choicesFor(file).filter((choice) => {
      const found = relation(choice.path, steps);
      if (found === 'within') throw partOfLarger(choice, scope);
      return found === 'covers';
    });
    for (const choice of taking) choice.namesDifference = true;
    return taking.length > 0;
  }

  /**
   * A mistyped file is an error. A choice that names no difference is only a warning, since it may have been written already.
   * @param wasDeleted whether the last commit has a file of this name, which an earlier run may have removed
   */
  complaints(wasDeleted: (file: string) => boolean): Warning[] {
    const unknown = this.choices.find(({ file, namesFile }) => !namesFile && !wasDeleted(file));
    if (unknown) {
      const remedy = 'Name it by its path under the destination, as `envdelta diff` prints it.';
      throw new UsageError('bad-argument', `--only ${unknown.written}: no pair has that file. ${remedy}`);
    }
    return this.choices
      .filter(({ namesDifference }) => !namesDifference)
      .map(({ written }) => ({ code: 'only-unused', message: `--only ${written} names no difference.` }));
  }

  private choicesFor({ name, path, sourcePath }: FilePair): OnlyTarget[] {
    const found = this.choices.filter(
      ({ file }) =>
        [name, fileOf(path), sourcePath && fileOf(sourcePath)].includes(file) ||
        [name, path].some((whole) => whole.startsWith(file.replace(/\/?$/, '/'))) ||
        globMatcher(file)(name),
    );
    for (const choice of found) choice.namesFile = true;
    return found;
  }
}

/** Whether a path names a difference or something around it, or lies within it. */
function relation([segment, ...rest]: Segment[], steps: Scope[]): 'covers' | 'within' | undefined {
  const [step, ...deeper] = steps;
  if (!segment) return 'covers';
  if (segment.kind === 'deep') {
    const covers = [...steps.keys(), steps.length].some((at) => relation(rest, steps.slice(at)) === 'covers');
    return covers ? 'covers' : undefined;
  }
  if (!step) return 'within';
  return matches(segment, step) ? relation(rest, deeper) : undefined;
}

function matches(segment: Segment, { name, place }: Scope): boolean {
  if (name !== undefined) return matchesKey(segment, name);
  const item = place?.items[place.index];
  return place !== undefined && item !== undefined && matchesItem(segment, place.index, item.value);
}

function partOfLarger({ written, file }: OnlyTarget, scope: Scope): UsageError {
  const whole = scope.parent ? `${file}:${shortPath(formatPath(scope.path))}` : file;
  return new UsageError(
    'bad-argument',
    `--only ${written} is a part of one larger difference. Name that: --only '${whole}'`,
  );
}
