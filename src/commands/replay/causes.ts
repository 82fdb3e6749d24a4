import type { ConfiguredPair } from '../../config/load.ts';
import type { Reason } from '../../gate/finding.ts';
import { collect } from '../../lists/collect.ts';
import { commonOrder, itemsBetween } from '../../lists/sequence.ts';
import { isContainer, MASK } from '../../mask/data.ts';
import { escapeGlob } from '../../paths/globs.ts';
import { formatPath, parsePath, shortPath, type Segment } from '../../paths/path.ts';
import { escapeRegex } from '../../paths/pattern.ts';
import { rowsOf, type PairReport, type Row } from '../../report/model.ts';
import { flow } from '../../suggest/write-yaml.ts';
import type { Replayed } from './replay.ts';

/** One reason for which merges would have blocked. */
export interface Cause {
  pair: string;
  description: string;
  /** Config for that pair, and not for the top of the file, that lets such merges pass; undefined where only a different way of working does. */
  rule?: string;
  /** What to do instead of a rule. */
  advice?: string;
}

export interface CountedCause extends Cause {
  commits: string[];
  /** How many of those merges had no other cause. */
  alone: number;
}

const ALWAYS_REVIEWED = 'It holds a version, access or a database’s address, so no rule is offered that would hide it.';

const GUARDED: Partial<Record<Reason, string>> = {
  foreign: 'a name, id or secret of the source’s',
  access: 'a change to who has access',
  'data-address': 'another address for a database or broker',
  'untried-version': 'a version that the source had not run',
};

/** Why merges would have blocked, commonest first. */
export function countCauses(merges: Replayed[], pairs: ConfiguredPair[]): CountedCause[] {
  const found = merges.flatMap((merge) => {
    const causes = 'report' in merge ? merge.report.pairs.flatMap((pair) => causesIn(pair, pairs)) : [];
    const distinct = collect(causes, keyOf).map(([cause]) => cause);
    return distinct.map((cause) => ({ cause, commit: merge.commit.id, isAlone: distinct.length === 1 }));
  });
  return collect(found, ({ cause }) => keyOf(cause))
    .map((same) => ({
      ...same[0].cause,
      commits: same.map(({ commit }) => commit),
      alone: same.filter(({ isAlone }) => isAlone).length,
    }))
    .sort((a, b) => b.commits.length - a.commits.length || b.alone - a.alone);
}

function keyOf({ pair, description }: Cause): string {
  return `${pair}\0${description}`;
}

function causesIn(report: PairReport, pairs: ConfiguredPair[]): Cause[] {
  const { name: pair } = report;
  const hasComponents = pairs.some(
    ({ name, source, settings }) => name === pair && source.includes('*') && !settings.baseline,
  );
  const violations = report.violations.map(({ rule: { type, path } }) =>
    type === 'maxChanges'
      ? {
          description: 'more values than gate.maxChanges allows',
          advice: 'Raise gate.maxChanges, or split such changes.',
        }
      : {
          description: `the ${type} stop rule on ${path ?? 'every value'}`,
          advice: 'Loosen or remove it under stopRules.',
        },
  );
  const rows = rowsOf(report).filter(({ blocks }) => blocks);
  return [...rows.map((row) => causeOf(row, report, hasComponents)), ...violations].map((cause) => ({
    pair,
    ...cause,
  }));
}

function causeOf(row: Row, { label, sourceName }: PairReport, hasComponents: boolean): Omit<Cause, 'pair'> {
  if (row.status === 'overwrite') {
    return {
      description: 'a promotion that also undoes a hotfix',
      advice: 'End a hotfix in a pull request of its own.',
    };
  }
  if (row.status !== 'drift') {
    return { description: `gate.failOn lists ${row.status}`, advice: `Take ${row.status} out of gate.failOn.` };
  }
  const guarded = row.reason && GUARDED[row.reason];
  if (guarded) return { description: guarded, advice: 'A reviewer should see this, so no rule is offered.' };
  if (row.reason === 'rollback') return { description: 'a rollback', advice: 'Add rollbacks to gate.allow.' };
  const cause = differenceIn(row, { label, sourceName }, hasComponents);
  const hides = row.isGuarded && !cause.rule?.startsWith('transforms');
  return hides ? { description: cause.description, advice: ALWAYS_REVIEWED } : cause;
}

function differenceIn(
  row: Row,
  { label, sourceName }: Pick<PairReport, 'label' | 'sourceName'>,
  hasComponents: boolean,
): Omit<Cause, 'pair'> {
  const exclusion = `exclude: ${flow([row.folder ? `${escapeGlob(row.folder)}/**` : escapeGlob(row.name)])}`;
  const where = row.folder ? `${row.folder}/` : row.name;
  if (row.reason === 'not-in-source' && row.document === undefined) {
    const advice = hasComponents
      ? 'Or set a baseline, with which a component that has no source does not block.'
      : undefined;
    return { description: `${where}, which ${sourceName} does not have`, rule: exclusion, advice };
  }
  const how = row.reason === 'sides-differ' ? `set apart in ${sourceName} and ${label}` : `changed in ${label} alone`;
  if (row.path === '$') return { description: `${where}, ${how}`, rule: exclusion };
  // An edit to the destination alone is no sign that the sides spell one thing differently.
  const swap = row.reason === undefined ? undefined : substitutionIn(row);
  if (swap) {
    const content = [{ find: `\\b${escapeRegex(swap.from)}\\b`, replace: swap.to }];
    return {
      description: `${sourceName} has "${swap.from}" where ${label} has "${swap.to}"`,
      rule: `transforms: ${flow({ '**': { content } })}`,
    };
  }
  const path = shortPath(formatPath(generalised(row)));
  // A path that stands for every item, or a key with all that is under it, may cover a version in another file.
  const isNarrow = !path.includes('*') && !isContainer(row.updated ?? row.old);
  return {
    description: `${path}, ${how}`,
    rule: `skipPath: ${flow({ [isNarrow ? '**' : escapeGlob(row.name)]: [path] })}`,
  };
}

/** The one word that a transform would have to replace for the source's text to read as the destination's. */
function substitutionIn({ wanted, updated }: Row): { from: string; to: string } | undefined {
  if (typeof wanted !== 'string' || typeof updated !== 'string' || (wanted + updated).includes(MASK)) return undefined;
  const [a, b] = [wanted.split(/\b/), updated.split(/\b/)];
  const links = commonOrder(a, b);
  const swaps = itemsBetween(links, a, b).map(([from, to]) => ({ from: from.join(''), to: to.join('') }));
  const [swap] = swaps;
  const isOneWord = swap && swaps.every(({ from, to }) => from === swap.from && to === swap.to);
  return isOneWord && links.length > 0 && /^[a-z]{2,}$/i.test(swap.from) && /^[a-z]{2,}$/i.test(swap.to)
    ? swap
    : undefined;
}

/** The row's path for every item of each list, but for the innermost named item, which says what the setting is. */
function generalised({ path }: Row): Segment[] {
  const segments = parsePath(path.replaceAll(MASK, 'x'));
  const namesSetting = (at: number) =>
    at === segments.length - 1 || (at === segments.length - 2 && path.endsWith('.value'));
  return segments.map((segment, at) =>
    segment.kind === 'key' || (segment.kind === 'filter' && namesSetting(at)) ? segment : { kind: 'any' },
  );
}
