import { identical } from '../formats/equal.ts';
import { get } from '../formats/tree.ts';
import { formatPath, parsePath, shortPath } from '../paths/path.ts';
import { nodeOf } from './places.ts';
import type { Settings } from './schema.ts';

/** A glob in the config, and the key that it stands under, such as `skipPath`. */
export interface GlobUse {
  key: string;
  glob: string;
}

export interface PathUse extends GlobUse {
  path: string;
}

/** Rules that undo each other, or a glob with no rules. `subject` is the path or glob at fault, as it is written. */
export type Contradiction = { subject: string } & (
  | { kind: 'both'; first: string; second: string; outcome: string }
  | { kind: 'fixed-twice' }
  | { kind: 'no-rules'; key: string }
);

/** The keys that map a glob to rules with paths. */
const TABLES = [
  'skipPath',
  'orderedLists',
  'unorderedLists',
  'maskPath',
  'revealPath',
  'stopRules',
  'fixedValues',
  'listKeys',
  'quoteValues',
  'keyOrders',
  'keySort',
  'arraySort',
] as const;

const CONFLICTS = [
  { first: 'fixedValues', second: 'skipPath', outcome: 'The fixed value wins' },
  { first: 'orderedLists', second: 'unorderedLists', outcome: 'Order matters' },
  { first: 'orderedLists', second: 'arraySort', outcome: 'The list is not sorted' },
  { first: 'maskPath', second: 'revealPath', outcome: 'The mask wins' },
];

type WrittenRule = string | { path?: string; type?: string };

/** Each glob of each table, with its rules. */
function tableRows(settings: Settings): (GlobUse & { rules: WrittenRule[] })[] {
  const listKeys = Object.entries(settings.listKeys ?? {}).map(([glob, lists]) => [glob, Object.keys(lists)] as const);
  const tables = { ...settings, ...settings.outputFormat, listKeys: Object.fromEntries(listKeys) };
  return TABLES.flatMap((key) =>
    Object.entries<WrittenRule[]>(tables[key] ?? {}).map(([glob, rules]) => ({ key, glob, rules })),
  );
}

function pathUses(settings: Settings, keep: (rule: WrittenRule) => boolean = () => true): PathUse[] {
  return tableRows(settings).flatMap(({ key, glob, rules }) =>
    rules.filter(keep).flatMap((rule) => {
      const path = typeof rule === 'string' ? rule : rule.path;
      return path === undefined ? [] : [{ key, glob, path }];
    }),
  );
}

export function globsOf(settings: Settings): GlobUse[] {
  const under = (key: string, globs: string[] = []) => globs.map((glob) => ({ key, glob }));
  return [
    ...tableRows(settings).map(({ key, glob }) => ({ key, glob })),
    ...under('transforms', Object.keys(settings.transforms ?? {})),
    ...under('include', settings.include),
    ...under('exclude', settings.exclude),
  ];
}

/** The paths that ought to match something in the files. */
export function pathRulesOf(settings: Settings): PathUse[] {
  // A `required` rule is there to report a missing value, so it is no mistake if its path matches nothing.
  const mustMatch = (rule: WrittenRule) => typeof rule === 'string' || rule.type !== 'required';
  return pathUses(settings, mustMatch).map((use) => {
    const segments = parsePath(use.path);
    // A fixed value adds its key where that is missing, so only the parent has to exist.
    const addsKey = use.key === 'fixedValues' && segments.at(-1)?.kind === 'key';
    return addsKey ? { ...use, path: shortPath(formatPath(segments.slice(0, -1))) } : use;
  });
}

export function contradictions(settings: Settings): Contradiction[] {
  return [
    ...conflictingPaths(settings),
    ...pathsFixedTwice(settings),
    ...globsIncludedAndExcluded(settings),
    ...globsWithoutRules(settings),
  ];
}

export function describeContradiction(found: Contradiction): string {
  switch (found.kind) {
    case 'both':
      return `${found.subject} is under both ${found.first} and ${found.second}. ${found.outcome}; remove one.`;
    case 'fixed-twice':
      return `${found.subject} is fixed to two different values. The last wins; remove one.`;
    case 'no-rules':
      return `${found.key} has no rules for ${found.subject}. Remove it.`;
  }
}

function conflictingPaths(settings: Settings): Contradiction[] {
  const uses = pathUses(settings);
  const under = (key: string) => uses.filter((use) => use.key === key);
  return CONFLICTS.flatMap((conflict) => {
    const others = under(conflict.second);
    return under(conflict.first)
      .filter((use) => others.some((other) => covers(other, use)))
      .map(({ path }) => ({ kind: 'both', subject: path, ...conflict }));
  });
}

/** Whether one rule applies where another does. Only `skipPath` also applies to everything below its path. */
function covers(outer: PathUse, inner: PathUse): boolean {
  if (!globsOverlap(outer.glob, inner.glob)) return false;
  const [outerPath, innerPath] = [normalised(outer.path), normalised(inner.path)];
  const isBelow = innerPath.startsWith(`${outerPath}.`) || innerPath.startsWith(`${outerPath}[`);
  return outerPath === innerPath || (outer.key === 'skipPath' && isBelow);
}

/** Only the certain cases: the globs are the same, or one matches every YAML file. */
function globsOverlap(a: string, b: string): boolean {
  return a === b || [a, b].some((glob) => /^\*\*(?:\/\*(?:\.ya?ml)?)?$/.test(glob));
}

function normalised(path: string): string {
  return formatPath(parsePath(path));
}

function pathsFixedTwice({ fixedValues = {} }: Settings): Contradiction[] {
  const disagree = (a: { path: string }, b: { path: string }) =>
    normalised(a.path) === normalised(b.path) && !identical(get(nodeOf(a), 'value'), get(nodeOf(b), 'value'));
  return Object.values(fixedValues)
    .flatMap((rules) => rules.filter((rule, at) => rules.slice(at + 1).some((later) => disagree(rule, later))))
    .map(({ path }) => ({ kind: 'fixed-twice', subject: path }));
}

function globsIncludedAndExcluded({ include = [], exclude = [] }: Settings): Contradiction[] {
  return include
    .filter((glob) => exclude.includes(glob))
    .map((glob) => ({ kind: 'both', subject: glob, first: 'include', second: 'exclude', outcome: 'It is excluded' }));
}

function globsWithoutRules(settings: Settings): Contradiction[] {
  return tableRows(settings)
    .filter(({ rules }) => rules.length === 0)
    .map(({ key, glob }) => ({ kind: 'no-rules', subject: glob, key }));
}
