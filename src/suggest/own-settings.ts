import type { Change } from '../delta/change.ts';
import { formatPath, shortPath, type Segment } from '../delta/path.ts';
import { escapeGlob } from '../delta/pattern.ts';
import { isSecretName } from '../mask/names.ts';
import { children, type Node } from '../yaml/tree.ts';
import { keysOf, settingName, versionsIn, type Candidate } from './evidence.ts';

/** What an environment has of its own, and the names of such settings, as lower-case words with spaces between. */
const OWN_NAMES: [string, RegExp][] = [
  [
    'scale',
    /\b(?:replicas?(?: count)?|instances|autoscaling|hpa|concurrency|parallelism|(?:min|max) (?:unavailable|available|surge)|disruption budget|pdb|(?:pool|queue|heap|cache) size|(?:num|max|min) (?:workers|connections|threads|instances)|(?:workers?|threads?|processes) count)$/,
  ],
  [
    'resources',
    /^(?:limits|requests|quotas?)$|\b(?:storage(?: class(?: name)?)?|(?:disk|volume|storage) size|memory|cpu)$|^size$/,
  ],
  [
    'place',
    /\b(?:namespace|node selector|tolerations|affinity|region|zones?|cluster name|environment(?: name)?|env name)$/,
  ],
  [
    'addresses',
    /\b(?:hosts?|host ?names?|domains?(?: suffix| name)?|dns names?|fqdn|ips?|ip address(?:es)?|cidrs?|source ranges|origins)$/,
  ],
  ['schedules', /\b(?:schedule|retention(?: days)?)$/],
  ['logging and labels', /\b(?:log(?:ging)? level|debug|verbose|sample rate|site name)$/],
  [
    'accounts',
    /\b(?:account(?: id)?|project(?: id)?|tenant(?: id)?|subscription id|client id|app id|(?:analytics|tag manager|tracking)(?: \w+){0,2}|security groups?|subnets?|arn|bucket(?: name)?|connection name|service account(?: email)?|gid|uid)$/,
  ],
];
/** URLs, ARNs, account ids, IP and email addresses, host names and UUIDs. */
const OWN_VALUE =
  /^(?:[a-z][\w+]*:)+\/\/|^arn:|^\d{12}$|^\d{1,3}(?:\.\d{1,3}){3}\b|^[\w.+-]+@[\w.-]+$|^(?:[a-z\d*-]+\.){2,}[a-z]{2,}(?::\d+)?$|^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i;

interface Setting {
  path: Segment[];
  value: Node;
}

interface Skip {
  path: Segment[];
  confidence: number;
  reason: string;
}

/** `skipPath` rules for what belongs to an environment, by its name or the look of its value. Wider paths come first. */
export function skipCandidates(changes: Change[]): Candidate[] {
  const found = new Map<string, Candidate>();
  for (const { path, confidence, reason } of changes.flatMap(skipsFor)) {
    const text = shortPath(formatPath(path));
    if (!found.has(text)) found.set(text, { settings: { skipPath: { '**': [text] } }, confidence, reason });
  }
  return [...found.values()];
}

function skipsFor({ scope, from, to, reorder }: Change): Skip[] {
  if (reorder || !scope.parent) return [];
  if (from && to) {
    return [from, to].flatMap(({ value }) => skipsByName(scope.path) ?? skipsByValue({ path: scope.path, value }));
  }
  const only = from ?? to;
  const settings = only ? settingsWithin({ path: scope.path, value: only.value }) : [];
  return settings.flatMap(({ path }) => skipsByName(path) ?? []);
}

/** Skips the shortest start of a path that names an environment's own setting. Undefined if none does. */
function skipsByName(path: Segment[]): Skip[] | undefined {
  for (const [at, segment] of path.entries()) {
    const own = path.slice(0, at + 1);
    const name = settingName(own);
    const topic = topicOf(name, segment);
    if (topic === undefined) continue;
    // `size` means too many things to be skipped at every depth.
    const anyDepth: Segment[][] = segment.kind === 'key' && name !== 'size' ? [[{ kind: 'deep' }, segment]] : [];
    const reason = `each environment has its own ${topic}`;
    return [...anyDepth, generalised(own)].map((skipped) => ({ path: skipped, confidence: 0.8, reason }));
  }
  return undefined;
}

/** Skips a setting that both sides have if it holds a credential, or only addresses and ids. */
function skipsByValue({ path, value }: Setting): Skip[] {
  if (isSecretName(settingName(path))) {
    return [{ path: generalised(path), confidence: 0.8, reason: 'each environment has its own credentials' }];
  }
  if (leaves(value).every((leaf) => leaf.kind === 'scalar' && OWN_VALUE.test(leaf.text))) {
    return [{ path: generalised(path), confidence: 0.6, reason: 'its values are addresses or ids' }];
  }
  return [];
}

/** `skipPath` rules for paths on which the two sides have never agreed, in a history long enough to tell. */
export function neverAgreedCandidates(changes: { change: Change; file: string }[]): Candidate[] {
  return changes
    .filter(({ change }) => change.scope.parent && !change.reorder && versionsIn(change) === 0)
    .map(({ change, file }) => ({
      settings: {
        skipPath: {
          [escapeGlob(file)]: [shortPath(formatPath(change.scope.path))],
        },
      },
      confidence: 0.5,
      reason: 'history shows that the two have never agreed here',
    }));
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

function topicOf(name: string, segment: Segment): string | undefined {
  // A list item's name counts only if it is in capitals, like a variable's: an application called "storage" is no setting.
  if (segment.kind !== 'key' && name !== name.toUpperCase()) return undefined;
  const words = (name.replace(/^.*\//, '').match(/[A-Z]+(?![a-z])s?|[A-Z]?[a-z]+/g) ?? []).join(' ').toLowerCase();
  return OWN_NAMES.find(([, pattern]) => pattern.test(words))?.[0];
}

/** The settings inside a mapping that only one side has. Once all of them are skipped, the mapping is no difference. */
function settingsWithin({ path, value }: Setting): Setting[] {
  if (value.kind !== 'map' || path.at(-1)?.kind !== 'key' || value.entries.size === 0) return [{ path, value }];
  return [...value.entries].flatMap(([key, entry]) =>
    settingsWithin({ path: [...path, { kind: 'key', key }], value: entry.value }),
  );
}

function leaves(node: Node): Node[] {
  return node.kind === 'scalar' || children(node).length === 0
    ? [node]
    : children(node).flatMap(({ value }) => leaves(value));
}
