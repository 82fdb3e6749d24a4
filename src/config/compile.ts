import { posix } from 'node:path';
import { transformText } from '../delta/transform.ts';
import { children, get } from '../formats/tree.ts';
import { remembered } from '../lists/remembered.ts';
import { Cursor } from '../paths/cursor.ts';
import { flattenPath, forDottedKeys } from '../paths/flat-paths.ts';
import { globMatcher } from '../paths/globs.ts';
import { parsePath, type Segment } from '../paths/path.ts';
import { Pattern, withinTimeLimit } from '../paths/pattern.ts';
import type { Accepted, CompareRule, FileRules, FormatRule, Pair, StopRule, Transform } from '../paths/rules.ts';
import { DEFAULTS } from './defaults.ts';
import type { LoadedFiles } from './loaded-files.ts';
import { nodeOf, placeOf } from './places.ts';
import type { AcceptedSettings, Settings, StopRuleSettings } from './schema.ts';

/** Rules that hold for the files that a glob matches. */
interface GlobRules<Rule> {
  glob: string;
  rules: Rule[];
}

export type CompiledRules = Pick<Pair, 'admits' | 'rename' | 'rulesFor'>;

/** What compiling a pair's rules needs to know besides its settings. */
export interface RuleContext {
  files: LoadedFiles;
  environmentWords: Set<string>;
  /** YYYY-MM-DD, against which `accepted` entries expire. */
  today: string;
  /** The destination's root, so that an `accepted` entry may also name its file from the repository. */
  root: string;
}

const PROPERTIES = '**/*.properties';

export function compileRules(settings: Settings, context: RuleContext): CompiledRules {
  const { outputFormat: format } = settings;
  const transforms = compileTransforms(settings, 'content', context.files);
  const fixed = groups(settings.fixedValues, (rule, glob) => ({
    path: parsePath(rule.path),
    anyFile: matchesAnyFile(glob),
    // The node keeps the value's spelling. Fixed values are never suggested, so each stands in a file.
    value: get(nodeOf(rule), 'value')!,
  }));
  const stop = groups(settings.stopRules, (rule, glob) => ({
    ...compileStopRule(rule, context.files),
    anyFile: matchesAnyFile(glob),
  }));
  const checked = (path = '$'): CompareRule => ({ kind: 'checked', path: parsePath(path) });
  const compare = [
    ...compileCompareRules(settings, context),
    ...groups(settings.fixedValues, ({ path }) => checked(path)),
    ...groups(settings.stopRules, ({ path }) => checked(path)),
  ];
  const masks = [
    ...groups(settings.maskPath, (path) => ({ path: parsePath(path), reveal: false })),
    ...groups(settings.revealPath, (path) => ({ path: parsePath(path), reveal: true })),
  ];
  const layout = compileFormatRules(format ?? {});
  const globs = [transforms, fixed, compare, stop, masks, layout].flat().map(({ glob }) => glob);

  return {
    admits: compileIncludeExclude(settings),
    rename: compileRename(compileTransforms(settings, 'filename', context.files)),
    rulesFor: cachedByGlobs([...globs, PROPERTIES], (name) =>
      forFile(name, {
        transforms: matching(transforms, name),
        fixed: matching(fixed, name),
        compare: Cursor.start(matching(compare, name)),
        stop: Cursor.start(matching(stop, name)),
        masks: Cursor.start(matching(masks, name)),
        format: format && {
          indent: format.indent,
          keySeparator: format.keySeparator ?? DEFAULTS.keySeparator,
          rules: Cursor.start(matching(layout, name)),
        },
        environmentWords: context.environmentWords,
      }),
    ),
  };
}

function forFile(name: string, rules: FileRules): FileRules {
  return globMatcher(PROPERTIES)(name) ? forDottedKeys(rules) : rules;
}

/** A rule's path as it is looked up in a file. */
export function pathFor(name: string, path: Segment[]): Segment[] {
  return globMatcher(PROPERTIES)(name) ? flattenPath(path, true) : path;
}

function matchesAnyFile(glob: string): boolean {
  return /(?:^|\/)\*{1,2}$/.test(glob);
}

/** Files that match the same globs have the same rules, so those are built once and shared. */
function cachedByGlobs(globs: string[], build: (name: string) => FileRules): (name: string) => FileRules {
  const tests = [...new Set(globs)].map((glob) => globMatcher(glob));
  const cache = new Map<string, FileRules>();
  return (name) => {
    const signature = tests.map((test) => Number(test(name))).join('');
    return remembered(cache, signature, () => build(name));
  };
}

function groups<Written, Rule>(
  byGlob: Record<string, Written[]> | undefined,
  compile: (written: Written, glob: string) => Rule,
): GlobRules<Rule>[] {
  return Object.entries(byGlob ?? {}).map(([glob, written]) => ({
    glob,
    rules: written.map((rule) => compile(rule, glob)),
  }));
}

function matching<Rule>(all: GlobRules<Rule>[], name: string): Rule[] {
  return all.filter(({ glob }) => globMatcher(glob)(name)).flatMap(({ rules }) => rules);
}

/** Without `include`, every file is compared but hidden ones, unless the pair's side names that very file. */
function compileIncludeExclude({ include = [], exclude = [] }: Settings): Pair['admits'] {
  const isNegated = (glob: string) => /^!(?!\()/.test(glob);
  const wanted = include.filter((glob) => !isNegated(glob));
  const included = wanted.map((glob) => globMatcher(glob, false));
  const unwanted = [...exclude, ...include.filter(isNegated).map((glob) => glob.slice(1))];
  const excluded = unwanted.flatMap((glob) => [globMatcher(glob), globMatcher(`${glob.replace(/\/$/, '')}/**`)]);
  return (name, named = false) => {
    const isHidden = name.startsWith('.') || name.includes('/.');
    const admitted = wanted.length > 0 ? included.some((test) => test(name)) : named || !isHidden;
    return admitted && !excluded.some((test) => test(name));
  };
}

/** Within a glob, replacements from files come before those written inline, as in helm-env-delta. */
function compileTransforms(
  settings: Settings,
  kind: 'content' | 'filename',
  files: LoadedFiles,
): GlobRules<Transform>[] {
  return Object.entries(settings.transforms ?? {}).map(([glob, written]) => {
    const loaded = [written[`${kind}File`] ?? []].flat().flatMap((path) => files.replacements(path));
    const inline = (written[kind] ?? []).map((rule) => ({
      find: new Pattern(rule.find, placeOf(nodeOf(rule))),
      replace: rule.replace,
    }));
    return { glob, rules: [...loaded, ...inline] };
  });
}

function compileRename(all: GlobRules<Transform>[]): Pair['rename'] {
  const patterns = all.flatMap(({ rules }) => rules.map(({ find }) => find));
  if (patterns.length === 0) return undefined;
  return (names) =>
    withinTimeLimit(patterns, 'file names', () => names.map((name) => transformText(name, matching(all, name))));
}

function compileCompareRules(settings: Settings, context: RuleContext): GlobRules<CompareRule>[] {
  const plain =
    (kind: 'skip' | 'ordered' | 'unordered' | 'sorted' | 'quoted') =>
    (path: string): CompareRule => ({ kind, path: parsePath(path) });
  const listKeys = Object.entries(settings.listKeys ?? {}).map(([glob, lists]) => ({
    glob,
    rules: Object.entries(lists).map(([path, keys]): CompareRule => ({ kind: 'keys', path: parsePath(path), keys })),
  }));
  const accepted = (settings.accepted ?? []).filter(({ until }) => !isExpired(until, context.today));
  return [
    ...groups(settings.skipPath, plain('skip')),
    ...groups(settings.orderedLists, plain('ordered')),
    ...groups(settings.unorderedLists, plain('unordered')),
    ...groups(settings.outputFormat?.arraySort, ({ path }) => plain('unordered')(path)),
    ...groups(settings.outputFormat?.arraySort, ({ path }) => plain('sorted')(path)),
    ...groups(settings.outputFormat?.quoteValues, plain('quoted')),
    ...listKeys,
    ...accepted.flatMap((entry) => {
      const rules = [compileAccepted(entry)];
      return acceptedGlobs(entry, context.root).map((glob) => ({ glob, rules }));
    }),
  ];
}

/** An `accepted` entry may name its file from the destination's root or from the repository's. */
export function acceptedGlobs({ file }: AcceptedSettings, root: string): string[] {
  return file.startsWith(`${root}/`) ? [file, posix.relative(root, file)] : [file];
}

export function isExpired(until: string | undefined, today: string): boolean {
  return until !== undefined && until < today;
}

function compileAccepted(entry: AcceptedSettings): Accepted {
  const { document, reason, until } = entry;
  const node = nodeOf(entry);
  return {
    kind: 'accepted',
    path: parsePath(entry.path),
    document,
    value: get(node, 'value'),
    reason,
    until,
    place: placeOf(node),
  };
}

function compileStopRule(rule: StopRuleSettings, files: LoadedFiles): StopRule {
  const path = parsePath(rule.path ?? '$');
  const common = { path, written: rule.path };
  const everyValue = { ...common, path: [...path, { kind: 'deep' } as const] };
  switch (rule.type) {
    case 'regex':
      return { ...everyValue, type: rule.type, patterns: [new Pattern(rule.regex, placeOf(nodeOf(rule)))] };
    case 'regexFile':
      return { ...everyValue, type: rule.type, patterns: files.listedPatterns(rule.file) };
    case 'regexFileKey':
      return { ...everyValue, type: rule.type, patterns: files.keyPatterns(rule.file) };
    case 'versionFormat':
      return { ...common, type: rule.type, vPrefix: rule.vPrefix ?? DEFAULTS.vPrefix };
    case 'oneOf':
      // Like a fixed value, this rule is never suggested, so it stands in a file.
      return { ...common, type: rule.type, values: children(get(nodeOf(rule), 'values')!).map((item) => item.value) };
    case 'required': {
      const owner = ownerLength(path);
      return { ...common, type: rule.type, path: path.slice(0, owner), rest: path.slice(owner) };
    }
    default:
      return { ...rule, ...common };
  }
}

/**
 * A `required` path has two parts: in `containers[*].resources`, each match of `containers[*]` must have
 * `resources`. This is the length of the first part, which ends at the last wildcard or filter before the end.
 */
function ownerLength(path: Segment[]): number {
  const selects = (segment: Segment, at: number) =>
    at < path.length - 1 && (segment.kind === 'any' || segment.kind === 'filter' || path[at - 1]?.kind === 'deep');
  return path.findLastIndex(selects) + 1;
}

function compileFormatRules(format: NonNullable<Settings['outputFormat']>): GlobRules<FormatRule>[] {
  const keyOrder = (written: string): FormatRule => {
    const path = parsePath(written);
    const last = path.pop();
    return { kind: 'keyOrder', path, key: last?.kind === 'key' ? last.key : '' };
  };
  return [
    ...groups(format.quoteValues, (path): FormatRule => ({ kind: 'quote', path: parsePath(path) })),
    ...groups(format.keyOrders, keyOrder),
    ...groups(format.keySort, ({ path }): FormatRule => ({ kind: 'sortKeys', path: parsePath(path) })),
    ...groups(format.arraySort, ({ path, sortBy, order }): FormatRule => ({
      kind: 'sortItems',
      path: parsePath(path),
      sortBy,
      descending: order === 'desc',
    })),
  ];
}
