import { textAt, type Node, type Slot } from '../yaml/tree.ts';
import { Cursor } from './cursor.ts';
import { parsePath } from './path.ts';
import type { FileRules } from './rules.ts';
import { Scope, withoutSkipped } from './scope.ts';
import { equalLinks, uniqueLinks, type Link } from './sequence.ts';
import { linkBySimilarity } from './similarity.ts';

const SEALED = { kind: 'skip', path: parsePath('spec.encryptedData') } as const;

/** Such as `Deployment/web`. */
export function resourceName(node: Node): string | undefined {
  const [kind, name] = [textAt(node, 'kind'), textAt(node, 'metadata', 'name')];
  return kind === undefined || name === undefined ? undefined : `${kind}/${name}`;
}

export function isSealedSecret({ value }: Slot): boolean {
  return textAt(value, 'kind') === 'SealedSecret';
}

/** How a report names a document among the others of its file. */
export function documentLabel(document: Slot, all: Slot[]): string {
  const name = resourceName(document.value);
  if (name === undefined) return `${textAt(document.value, 'kind') ?? 'document'} ${all.indexOf(document) + 1}`;
  const namespace = textAt(document.value, 'metadata', 'namespace');
  const hasNamesake =
    namespace !== undefined && all.some((other) => other !== document && resourceName(other.value) === name);
  return hasNamesake ? `${name} (${namespace})` : name;
}

export function documentScope(document: Slot, label: string | undefined, rules: FileRules, skips = true): Scope {
  const names = { label, resource: resourceName(document.value) };
  // Ciphertext is sealed for one cluster, so it is the destination's own even against a fixed value.
  if (!isSealedSecret(document)) return Scope.root(rules.compare, names, { skips });
  return Scope.root(
    Cursor.start([...rules.compare.rules().filter((rule) => skips || rule.kind !== 'skip'), SEALED]),
    names,
  );
}

/** Works out which documents of two files are the same document. */
export function matchDocuments(a: Slot[], b: Slot[], rules: FileRules, { wholeFiles = true } = {}): Link[] {
  if (wholeFiles && a.length === 1 && b.length === 1 && !areUnrelated(a[0]!.value, b[0]!.value)) return [[0, 0]];
  const links: Link[] = [];
  const [left, right] = [new Map(a.map(({ value }, i) => [i, value])), new Map(b.map(({ value }, j) => [j, value]))];
  const linkWith = (admit: (node: Node) => boolean, link: (x: Node[], y: Node[]) => Link[]) => {
    const [x, y] = [[...left].filter(([, node]) => admit(node)), [...right].filter(([, node]) => admit(node))];
    if (x.length === 0 || y.length === 0) return;
    for (const [i, j] of link(
      x.map(([, node]) => node),
      y.map(([, node]) => node),
    )) {
      links.push([x[i]![0], y[j]![0]]);
      left.delete(x[i]![0]);
      right.delete(y[j]![0]);
    }
  };
  const isNamed = (node: Node) => resourceName(node) !== undefined;
  const by = (key: (node: Node) => string) => (x: Node[], y: Node[]) => uniqueLinks(x.map(key), y.map(key));
  const scope = Scope.root(rules.compare);
  const comparable = (node: Node) => withoutSkipped(node, scope) ?? node;
  const bySimilarity = (x: Node[], y: Node[]) => linkBySimilarity(x.map(comparable), y.map(comparable), false);
  const inEachGroup = (key: (node: Node) => string | undefined) => {
    for (const group of new Set([...left.values()].map(key))) {
      if (group !== undefined) linkWith((node) => key(node) === group, bySimilarity);
    }
  };

  linkWith(
    isNamed,
    by((node) => `${resourceName(node)} ${textAt(node, 'metadata', 'namespace')}`),
  );
  linkWith(
    isNamed,
    by((node) => resourceName(node)!),
  );
  inEachGroup(resourceName);
  // Named documents that are merely alike are different resources, unless only the environment's name parts them.
  linkWith(
    isNamed,
    by((node) => withoutWords(resourceName(node)!, rules.environmentWords)),
  );
  const nameIsOwn = scope.key('metadata').key('name').skipped;
  inEachGroup((node) => (isNamed(node) && !nameIsOwn ? undefined : (textAt(node, 'kind') ?? '')));
  const kinds = (nodes: Node[]) => nodes.map((node, at): [number, string] => [at, textAt(node, 'kind') ?? '']);
  linkWith(
    (node) => !isNamed(node) && textAt(node, 'kind') !== undefined,
    (x, y) => equalLinks(kinds(x), kinds(y)),
  );
  return links.sort(([i], [k]) => i - k);
}

function areUnrelated(a: Node, b: Node): boolean {
  const named = resourceName(a) !== undefined && resourceName(b) !== undefined;
  return (
    named && textAt(a, 'kind') !== textAt(b, 'kind') && textAt(a, 'metadata', 'name') !== textAt(b, 'metadata', 'name')
  );
}

function withoutWords(name: string, words: Set<string>): string {
  return name
    .split(/[-_./]/)
    .filter((word) => !words.has(word))
    .join('-');
}
