import { formatPath, parsePath, shortPath } from '../delta/path.ts';
import { get } from '../yaml/tree.ts';
import { identical } from '../yaml/equal.ts';
import { nodeOf } from './parse.ts';
import type { Settings } from './schema.ts';

export interface PathUse {
  key: string;
  glob: string;
  path: string;
}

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

type Written = string | { path?: string };

/** Every rule table that is keyed by glob and holds paths. */
function tables(settings: Settings): [string, Record<string, Written[]>][] {
  const listKeys = Object.entries(settings.listKeys ?? {}).map(([glob, lists]) => [glob, Object.keys(lists)] as const);
  const all = { ...settings, ...settings.outputFormat, listKeys: Object.fromEntries(listKeys) };
  return TABLES.map((key) => [key, all[key] ?? {}]);
}

export function globsOf(settings: Settings): { key: string; glob: string }[] {
  const lists = [
    ...tables(settings).map(([key, table]) => [key, Object.keys(table)] as const),
    ['transforms', Object.keys(settings.transforms ?? {})] as const,
  ];
  return [...lists, ['include', settings.include ?? []] as const, ['exclude', settings.exclude ?? []] as const].flatMap(
    ([key, globs]) => globs.map((glob) => ({ key, glob })),
  );
}

/** The paths that ought to match something. A fixed value needs only its parent, and `required` is there to find absence. */
export function pathRulesOf(settings: Settings): PathUse[] {
  return usesOf(settings, (rule) => typeof rule === 'string' || !('type' in rule) || rule.type !== 'required').map(
    (use) => {
      const segments = parsePath(use.path);
      const addsKey = use.key === 'fixedValues' && segments.at(-1)?.kind === 'key';
      return addsKey ? { ...use, path: shortPath(formatPath(segments.slice(0, -1))) } : use;
    },
  );
}

function usesOf(settings: Settings, keep: (rule: Written) => boolean = () => true): PathUse[] {
  return tables(settings).flatMap(([key, table]) =>
    Object.entries(table).flatMap(([glob, rules]) =>
      rules.filter(keep).flatMap((rule) => {
        const path = typeof rule === 'string' ? rule : rule.path;
        return path === undefined ? [] : [{ key, glob, path }];
      }),
    ),
  );
}

const CONFLICTS = [
  ['fixedValues', 'skipPath', 'The fixed value wins'],
  ['orderedLists', 'unorderedLists', 'Order matters'],
  ['orderedLists', 'arraySort', 'The list is not sorted'],
  ['maskPath', 'revealPath', 'The mask wins'],
] as const;

/** Rules that undo each other or do nothing, each with some text by which to find it in the config. */
export function contradictions(settings: Settings): { text: string; message: string }[] {
  const uses = usesOf(settings);
  const overlap = (a: string, b: string) => a === b || [a, b].some((glob) => /^\*\*(?:\/\*(?:\.ya?ml)?)?$/.test(glob));
  const covers = (outer: string, inner: string, deep: boolean) => {
    const [a, b] = [formatPath(parsePath(outer)), formatPath(parsePath(inner))];
    return a === b || (deep && (b.startsWith(`${a}.`) || b.startsWith(`${a}[`)));
  };
  const conflicts = CONFLICTS.flatMap(([first, second, outcome]) =>
    uses
      .filter(
        (use) =>
          use.key === first &&
          uses.some(
            (other) =>
              other.key === second &&
              overlap(use.glob, other.glob) &&
              covers(other.path, use.path, second === 'skipPath'),
          ),
      )
      .map(({ path }) => ({
        text: path,
        message: `${path} is under both ${first} and ${second}. ${outcome}; remove one.`,
      })),
  );
  const fixed = Object.values(settings.fixedValues ?? {}).flatMap((rules) =>
    rules.filter((rule, at) =>
      rules
        .slice(at + 1)
        .some(
          (later) =>
            covers(later.path, rule.path, false) && !identical(get(nodeOf(later), 'value'), get(nodeOf(rule), 'value')),
        ),
    ),
  );
  const { include = [], exclude = [] } = settings;
  return [
    ...conflicts,
    ...fixed.map(({ path }) => ({
      text: path,
      message: `${path} is fixed to two different values. The last wins; remove one.`,
    })),
    ...include
      .filter((glob) => exclude.includes(glob))
      .map((glob) => ({
        text: glob,
        message: `${glob} is under both include and exclude. It is excluded; remove one.`,
      })),
    ...tables(settings).flatMap(([key, table]) =>
      Object.entries(table)
        .filter(([, rules]) => rules.length === 0)
        .map(([glob]) => ({ text: glob, message: `${key} has no rules for ${glob}. Remove it.` })),
    ),
  ];
}
