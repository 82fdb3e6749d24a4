import type { Change } from '../delta/change.ts';
import { Cursor } from '../delta/cursor.ts';
import { settingName, wordsOf } from '../delta/identifiers.ts';
import { formatPath, shortPath, type Segment } from '../delta/path.ts';
import { escapeGlob } from '../delta/pattern.ts';
import type { FilePlan } from '../delta/plan.ts';
import { isSecretName } from '../mask/names.ts';
import { collect } from '../report/groups.ts';
import { textAt, type Node } from '../yaml/tree.ts';
import { keysOf, PLAINLY_RIGHT, type Suggestion } from './evidence.ts';
import { leavesOf, mustBeReviewed } from './reviewed.ts';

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
      /\b(?:replicas?(?: count)?|instances|concurrency|parallelism|(?:min|max) (?:unavailable|available|surge)|(?:pool|queue|heap|cache) size|(?:num|max|min) (?:workers|connections|threads|instances)|(?:workers?|threads?|processes) count)$/,
    confidence: 0.8,
    values: QUANTITY,
  },
  { name: 'scale', words: /\b(?:autoscaling|hpa|disruption budget|pdb)$/, confidence: 0.8 },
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
      /\b(?:account(?: id)?|project(?: id)?|tenant(?: id)?|subscription id|client id|app id|(?:analytics|tag manager|tracking)(?: \w+){0,2}|subnets?|bucket(?: name)?)$/,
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
  const isHarmless = ({ scope, from, to }: Change) =>
    [from, to].every((slot) => !slot || !mustBeReviewed(scope.path, slot.value, 0));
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
  const within = (path: Segment[], value: Node | undefined): Segment[][] => {
    if (value?.kind !== 'map' || path.at(-1)?.kind !== 'key' || value.entries.size === 0) return [path];
    return [...value.entries].flatMap(([key, entry]) => within([...path, { kind: 'key', key }], entry.value));
  };
  if (reorder || !scope.parent) return [];
  return from && to ? [scope.path] : within(scope.path, (from ?? to)?.value);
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
  const visit = (node: Node, cursor: Cursor<Skip>, path: Segment[]) => {
    for (const { text, topic } of cursor.here) if (!harmful.has(text) && !fits(topic, path, node)) harmful.add(text);
    if (!cursor.leadsTo() || node.kind === 'scalar') return;
    if (node.kind === 'map') {
      for (const [key, { value }] of node.entries) visit(value, cursor.key(key), [...path, { kind: 'key', key }]);
      return;
    }
    for (const [at, { value }] of node.items.entries()) {
      const name: Segment = {
        kind: 'filter',
        filters: [{ field: 'name', operator: '=', value: textAt(value, 'name') ?? '' }],
      };
      visit(value, cursor.item(at, value), [...path, name]);
    }
  };
  const start = Cursor.start(skips);
  for (const { wanted, destination } of plans) {
    for (const { value } of [...wanted, ...(destination?.documents ?? [])]) visit(value, start, []);
  }
  return harmful;
}

function fits({ values, confidence }: Topic, path: Segment[], node: Node): boolean {
  // A database's own replicas or schedule are no address of it, so for the sure topics only what lies below counts.
  if (mustBeReviewed(path, node, confidence >= PLAINLY_RIGHT ? path.length : 0)) return false;
  const isVariable = path.at(-1)?.kind === 'filter';
  const leaves = isVariable ? [textAt(node, 'value') ?? ''] : leavesOf(node, []).map(({ value }) => value.text);
  return !values || leaves.every((text) => values.test(text));
}
