import type { Change } from '../delta/change.ts';
import { formatPath, shortPath, type Segment } from '../delta/path.ts';
import { escapeGlob } from '../delta/pattern.ts';
import { isSecretName } from '../mask/names.ts';
import { children, type Node } from '../yaml/tree.ts';
import { keysOf, settingName, versionsIn, type Candidate } from './evidence.ts';

/** Names of settings that belong to an environment, with the words split and in lower case. */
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
    'placement',
    /\b(?:namespace|node selector|tolerations|affinity|region|zones?|cluster name|environment(?: name)?|env name)$/,
  ],
  [
    'address',
    /\b(?:hosts?|host ?names?|domains?(?: suffix| name)?|dns names?|fqdn|ips?|ip address(?:es)?|cidrs?|source ranges|origins)$/,
  ],
  ['schedule', /\b(?:schedule|retention(?: days)?)$/],
  ['diagnostics', /\b(?:log(?:ging)? level|debug|verbose|sample rate|site name)$/],
  [
    'account',
    /\b(?:account(?: id)?|project(?: id)?|tenant(?: id)?|subscription id|client id|app id|(?:analytics|tag manager|tracking)(?: \w+){0,2}|security groups?|subnets?|arn|bucket(?: name)?|connection name|service account(?: email)?|gid|uid)$/,
  ],
];
const OWN_VALUE =
  /^(?:[a-z][\w+]*:)+\/\/|^arn:|^\d{12}$|^\d{1,3}(?:\.\d{1,3}){3}\b|^[\w.+-]+@[\w.-]+$|^(?:[a-z\d*-]+\.){2,}[a-z]{2,}(?::\d+)?$|^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i;
const KINDS: Record<string, string> = {
  scale: 'each environment has its own scale',
  resources: 'each environment has its own resources',
  placement: 'each environment has its own place',
  address: 'each environment has its own addresses',
  schedule: 'each environment has its own schedules',
  diagnostics: 'each environment has its own logging and labels',
  account: 'each environment has its own accounts',
};

/** `skipPath` rules for what belongs to an environment, by its name or the look of its value. Wider paths come first. */
export function skipCandidates(changes: Change[]): Candidate[] {
  const found = new Map<string, Candidate>();
  const propose = (path: Segment[], confidence: number, reason: string) => {
    const text = shortPath(formatPath(path));
    if (!found.has(text)) found.set(text, { settings: { skipPath: { '**': [text] } }, confidence, reason });
  };
  for (const { scope, from, to, reorder } of changes) {
    if (reorder || !scope.parent) continue;
    for (const { path, value } of [from, to].flatMap((slot) =>
      slot ? settingsWithin(scope.path, slot.value, !(from && to)) : [],
    )) {
      const named = path.findIndex((_, at) => kindOf(settingName(path.slice(0, at + 1)), path[at]!) !== undefined);
      if (named >= 0) {
        const own = path.slice(0, named + 1);
        const reason = KINDS[kindOf(settingName(own), own.at(-1)!)!]!;
        if (own.at(-1)!.kind === 'key' && settingName(own) !== 'size') {
          propose([{ kind: 'deep' }, own.at(-1)!], 0.8, reason);
        }
        propose(generalised(own), 0.8, reason);
      } else if (from && to && isSecretName(settingName(path))) {
        propose(generalised(path), 0.8, 'each environment has its own credentials');
      } else if (from && to && leaves(value).every((leaf) => leaf.kind === 'scalar' && OWN_VALUE.test(leaf.text))) {
        propose(generalised(path), 0.6, 'its values are addresses or ids');
      }
    }
  }
  return [...found.values()];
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
    path[at]!.kind === 'filter' &&
    (at === path.length - 1 || (at === path.length - 2 && keysOf(path).at(-1) === 'value'));
  const list = path.findIndex((_, at) => namesItem(at)) - 1;
  // A variable means the same in every application's list.
  if (list > 0 && path[list]!.kind === 'key') return [{ kind: 'deep' }, ...path.slice(list)];
  return path.map((segment, at) => (segment.kind === 'key' || namesItem(at) ? segment : { kind: 'any' }));
}

function kindOf(name: string, segment: Segment): string | undefined {
  // An item's name says what it is only for a variable; an application called "storage" is no setting.
  if (segment.kind !== 'key' && name !== name.toUpperCase()) return undefined;
  const words = (name.replace(/^.*\//, '').match(/[A-Z]+(?![a-z])s?|[A-Z]?[a-z]+/g) ?? []).join(' ').toLowerCase();
  return OWN_NAMES.find(([, pattern]) => pattern.test(words))?.[0];
}

/** A mapping that only one side has goes away once all that it holds is skipped. */
function settingsWithin(path: Segment[], value: Node, descend: boolean): { path: Segment[]; value: Node }[] {
  if (!descend || value.kind !== 'map' || path.at(-1)?.kind !== 'key' || value.entries.size === 0) {
    return [{ path, value }];
  }
  return [...value.entries].flatMap(([key, entry]) =>
    settingsWithin([...path, { kind: 'key', key }], entry.value, true),
  );
}

function leaves(node: Node): Node[] {
  return node.kind === 'scalar' || children(node).length === 0
    ? [node]
    : children(node).flatMap(({ value }) => leaves(value));
}
