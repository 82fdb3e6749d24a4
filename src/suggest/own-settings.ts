import type { Change } from '../delta/change.ts';
import { visitAt } from '../delta/match/locate.ts';
import type { FilePlan } from '../delta/plan.ts';
import { textAt } from '../formats/tree.ts';
import { collect } from '../lists/collect.ts';
import { isSecretName } from '../meaning/secrets/names.ts';
import { settingName, wordsOf } from '../meaning/setting.ts';
import { Cursor } from '../paths/cursor.ts';
import { escapeGlob } from '../paths/globs.ts';
import { formatPath, keysOf, shortPath, type Segment } from '../paths/path.ts';
import { matchesIn, scalarsIn, visitOf, walk, type Visit } from '../paths/walk.ts';
import { PLAINLY_RIGHT, type Suggestion } from './evidence.ts';
import { mustBeReviewed } from './reviewed.ts';

interface Topic {
  /** What an environment has of its own. */
  name: string;
  /** The names of such settings, as lower-case words with spaces between. */
  words: RegExp;
  confidence: number;
  /** What each value under such a setting looks like, where the name alone could mean something else. */
  values?: RegExp;
}

const QUANTITY = /^(?:[\d.]+\s?[a-zA-Z%]{0,3}|true|false|null|~|)$/;
const TOPICS: Topic[] = [
  {
    name: 'scale',
    words:
      /\b(?:replicas?(?: count)?|instances|concurrency|parallelism|utilization(?: percentage)?|(?:min|max) (?:unavailable|available|surge)|(?:pool|queue|heap|cache) size|(?:num|max|min) (?:workers|connections|threads|instances)|(?:workers?|threads?|processes) count)$/,
    confidence: 0.8,
    values: QUANTITY,
  },
  {
    name: 'resources',
    words: /^(?:limits|requests|size)$|\b(?:storage|(?:disk|volume|storage) size|memory|cpu)$/,
    confidence: 0.8,
    values: QUANTITY,
  },
  { name: 'nodes', words: /\b(?:node selector|tolerations|affinity)$/, confidence: 0.8 },
  {
    name: 'schedules',
    words: /\b(?:schedule|retention(?: days)?)$/,
    confidence: 0.8,
    values: /^(?:[\d*@][\w*/,? -]*|)$/,
  },
  { name: 'logging', words: /\b(?:log(?:ging)? level|sample rate)$/, confidence: 0.8, values: /^[\w.]*$/ },
  // A quota limits people and not the application, so a change to one is often worth a review.
  { name: 'quotas', words: /\bquotas?$/, confidence: 0.5, values: QUANTITY },
  {
    name: 'place',
    words:
      /\b(?:namespace|region|zones?|cluster name|environment(?: name)?|env name|site name|storage class(?: name)?)$/,
    confidence: 0.5,
  },
  {
    name: 'addresses',
    words: /\b(?:hosts?|host ?names?|domains?(?: suffix| name)?|dns names?|fqdn|ips?|ip address(?:es)?)$/,
    confidence: 0.5,
  },
  {
    name: 'accounts',
    words:
      /\b(?:account(?: id)?|project(?: id)?|tenant(?: id)?|subscription id|client id|app id|(?:analytics|tracking)(?: \w+){0,2}|subnets?|bucket(?: name)?)$/,
    confidence: 0.5,
  },
];
const CREDENTIALS: Topic = { name: 'credentials', words: /^/, confidence: 0.4 };

export const NEVER_AGREED = 0.4;

interface Skip {
  path: Segment[];
  text: string;
  topic: Topic;
}

/** `skipPath` rules for the settings that differ and, by their names, belong to an environment. None hides what must be reviewed. */
export function skipRules(plans: FilePlan[]): Suggestion[] {
  const choices = plans.flatMap(({ changes }) => changes.filter(({ kept }) => !kept).flatMap(settingsOf)).map(skipsFor);
  const harmful = harmfulAmong([...new Map(choices.flat().map((skip) => [skip.text, skip])).values()], plans);
  const chosen = choices.flatMap((skips) => skips.find(({ text }) => !harmful.has(text)) ?? []);
  return collect(chosen, ({ text }) => text)
    .sort((a, b) => b.length - a.length)
    .map(({ 0: { text, topic }, length }) => ({
      settings: { skipPath: { '**': [text] } },
      confidence: topic.confidence,
      reason: `each environment has its own ${topic.name}`,
      explains: length,
    }));
}

/** `skipPath` rules for paths on which the two sides have never agreed, in a history long enough to tell. */
export function neverAgreedRules(changes: { change: Change; file: string }[]): Suggestion[] {
  const isHarmless = ({ root, scope, from, to }: Change) =>
    [from, to].every((slot) => !slot || !mustBeReviewed(visitAt(root, scope, slot), 0));
  return changes
    .filter(({ change }) => change.scope.parent && !change.reorder && isHarmless(change))
    .map(({ change, file }) => ({
      settings: { skipPath: { [escapeGlob(file)]: [shortPath(formatPath(change.scope.path))] } },
      confidence: NEVER_AGREED,
      reason: 'history shows that the two have never agreed here',
      explains: 1,
    }));
}

/** The path of a change, or the paths of the settings inside a mapping that only one side has. */
function settingsOf({ scope, from, to, reorder }: Change): Segment[][] {
  const only = from ?? to;
  if (reorder || !scope.parent || !only) return [];
  if (from && to) return [scope.path];
  const hasSettings = ({ node, scope: { name } }: Visit) =>
    node.kind === 'map' && name !== undefined && node.entries.size > 0;
  return [...walk(visitOf(only, scope), hasSettings)].flatMap((visit) =>
    hasSettings(visit) ? [] : [visit.scope.path],
  );
}

/** The rules that would skip a setting, the widest first. They name the shortest start of its path that has a topic. */
function skipsFor(path: Segment[]): Skip[] {
  const skips = (paths: Segment[][], topic: Topic) =>
    paths.map((skipped) => ({ path: skipped, text: shortPath(formatPath(skipped)), topic }));
  for (const [at, segment] of path.entries()) {
    const own = path.slice(0, at + 1);
    const name = settingName(own);
    // A list item's name counts only if it is in capitals, like a variable's: an application called "storage" is no setting.
    if (segment.kind !== 'key' && (segment.kind !== 'filter' || name !== name.toUpperCase())) continue;
    const topic = TOPICS.find(({ words }) => words.test(wordsOf(name.replace(/^.*\//, ''))));
    // `size` means too many things to be skipped without its parent.
    const endings = (name === 'size' ? [2] : [1, 2])
      .filter((count) => count <= own.length)
      .map((count) => own.slice(-count));
    const anyDepth = endings.filter((ending) => keysOf(ending).length === ending.length);
    if (topic) {
      return skips([...anyDepth.map((ending): Segment[] => [{ kind: 'deep' }, ...ending]), generalised(own)], topic);
    }
  }
  return isSecretName(settingName(path)) ? skips([generalised(path)], CREDENTIALS) : [];
}

/** A path with every list item as `[*]`, but for the one that names the setting. */
function generalised(path: Segment[]): Segment[] {
  const namesItem = (at: number) =>
    path[at]?.kind === 'filter' &&
    (at === path.length - 1 || (at === path.length - 2 && keysOf(path).at(-1) === 'value'));
  const list = path.findIndex((_, at) => namesItem(at)) - 1;
  // A variable such as `env[name=LOG_LEVEL]` means the same wherever its list stands, so it is matched at any depth.
  if (list > 0 && path[list]?.kind === 'key') return [{ kind: 'deep' }, ...path.slice(list)];
  return path.map((segment, at) => (segment.kind === 'key' || namesItem(at) ? segment : { kind: 'any' }));
}

/** The rules that match, anywhere on either side, something other than their topic. */
function harmfulAmong(skips: Skip[], plans: FilePlan[]): Set<string> {
  const harmful = new Set<string>();
  const cursor = Cursor.start(skips);
  for (const document of plans.flatMap(({ wanted, destination }) => [...wanted, ...(destination?.documents ?? [])])) {
    for (const [visit, matching] of matchesIn(visitOf(document), cursor)) {
      for (const { text, topic } of matching) if (!harmful.has(text) && !fits(topic, visit)) harmful.add(text);
    }
  }
  return harmful;
}

function fits({ values, confidence }: Topic, visit: Visit): boolean {
  const { node, scope } = visit;
  // A database's own replicas or schedule are no address of it, so for the sure topics only what lies below counts.
  if (mustBeReviewed(visit, confidence >= PLAINLY_RIGHT ? scope.path.length : 0)) return false;
  // To turn a feature on is a change like any other, however the feature is then sized.
  if (scalarsIn(visit).some((leaf) => /^(?:en|dis)abled?$/i.test(leaf.scope.name ?? ''))) return false;
  const isVariable = scope.name === undefined;
  const leaves = isVariable ? [textAt(node, 'value') ?? ''] : scalarsIn(visit).map((leaf) => leaf.node.text);
  return !values || leaves.every((text) => values.test(text));
}
