import { numberValue } from '../formats/scalars.ts';
import {
  get,
  isEntry,
  original,
  sameSlots,
  withEntries,
  withItems,
  withValue,
  writtenSlots,
  type Entry,
  type Mapping,
  type Node,
  type Sequence,
  type Slot,
  type YamlFile,
} from '../formats/tree.ts';
import { editFile } from '../formats/yaml/edit/edit-file.ts';
import { reindent, separateKeys } from '../formats/yaml/edit/whitespace.ts';
import { dependsOnOrder } from '../meaning/kubernetes/order.ts';
import type { Cursor } from '../paths/cursor.ts';
import type { FileRules, FormatRule } from '../paths/rules.ts';
import type { Scope } from '../paths/scope.ts';
import { documentScope } from './match/documents.ts';

/** Applies `outputFormat`. JSON keeps its own white space. */
export function formatFile(file: YamlFile, rules: FileRules): YamlFile {
  const { format } = rules;
  if (!format) return file;
  const formatter = new Formatter();
  const documents = file.documents.map((slot) =>
    formatter.slot(slot, format.rules, documentScope(slot, undefined, rules)),
  );
  const ordered = editFile(file, documents);
  if (file.json) return ordered;
  const indented = format.indent === undefined ? ordered : reindent(ordered, format.indent);
  return format.keySeparator ? separateKeys(indented) : indented;
}

class Formatter {
  private readonly revised = new Set<Node>();

  /** A value that comes from an alias or `<<` is formatted only if its anchor was, so that formatting expands no alias. */
  slot<T extends Slot>(slot: T, cursor: Cursor<FormatRule>, scope: Scope, inherited = false): T {
    const borrowed = inherited || slot.alias !== undefined;
    if (borrowed && !this.revised.has(slot.value)) return slot;
    const value = this.value(slot.value, cursor, scope);
    if (value !== slot.value) this.revised.add(slot.value);
    return withValue(slot, value);
  }

  private value(node: Node, cursor: Cursor<FormatRule>, scope: Scope): Node {
    if (node.kind === 'scalar') {
      const quote =
        node.type !== 'null' && node.style !== 'double' && cursor.here.some((rule) => rule.kind === 'quote');
      const isBlockText = node.style === 'literal' || node.style === 'folded';
      return quote && !isBlockText ? { ...node, type: 'string', quoting: 'double', base: node } : node;
    }
    if (cursor.here.length === 0 && !cursor.leadsTo()) return node;
    if (node.kind === 'list') {
      const items = node.items.map((item, at) =>
        this.slot(item, cursor.item(at, item.value), scope.item(at, [item.value])),
      );
      return sortItems(withItems(node, items), cursor.here, scope);
    }
    const own = new Set(node.written);
    const entries = [...node.entries].map(([key, entry]) =>
      this.slot(entry, cursor.key(key), scope.key(key), !own.has(entry)),
    );
    return sortKeys(withEntries(node, entries), cursor.here);
  }
}

/** Keys that `keyOrders` lists come first and the others alphabetically, as in helm-env-delta; `keySort` sorts them all. */
function sortKeys(map: Mapping, rules: FormatRule[]): Mapping {
  const sortAll = rules.some((rule) => rule.kind === 'sortKeys');
  const listed = sortAll ? [] : rules.flatMap((rule) => (rule.kind === 'keyOrder' ? [rule.key] : []));
  if (!sortAll && listed.length === 0) return map;
  const rank = ({ key }: Entry) => (listed.includes(key.text) ? listed.indexOf(key.text) : listed.length);
  const order = splitAtMergeKeys(map.written).flatMap((run) =>
    anchorsFirst(run.toSorted((a, b) => rank(a) - rank(b) || compareText(a.key.text, b.key.text))),
  );
  return sameSlots(order, map.written) ? map : { ...map, order, revised: true };
}

/** Sorting must not move a key past a `<<`, because Helm would read the mapping differently. */
function splitAtMergeKeys(entries: Entry[]): Entry[][] {
  const runs: Entry[][] = [];
  let run: Entry[] = [];
  for (const entry of entries) {
    if (entry.merge) {
      runs.push(run, [entry]);
      run = [];
    } else run.push(entry);
  }
  return [...runs, run];
}

function sortItems(list: Sequence, rules: FormatRule[], scope: Scope): Sequence {
  const rule = rules.findLast((candidate) => candidate.kind === 'sortItems');
  if (!rule || dependsOnOrder([list.items], scope)) return list;
  const keyed = list.items.map((item) => {
    const key = rule.sortBy === undefined ? item.value : get(item.value, rule.sortBy);
    return { item, key: key?.kind === 'scalar' && key.type !== 'null' ? key : undefined };
  });
  const numeric = keyed.every(({ key }) => !key || key.type === 'number');
  const sorted = keyed.toSorted(({ key: a }, { key: b }) => {
    if (!a || !b) return Number(!a) - Number(!b);
    const order = numeric
      ? numberValue(a.text) - numberValue(b.text)
      : compareText(a.text.toLowerCase(), b.text.toLowerCase());
    return rule.descending ? -order : order;
  });
  return withItems(list, anchorsFirst(sorted.map(({ item }) => item)));
}

function compareText(a: string, b: string): number {
  return a.localeCompare(b, 'en');
}

/** YAML needs an anchor to come before its aliases, so each is pulled up above the first of them. */
function anchorsFirst<T extends Slot>(sorted: T[]): T[] {
  const items = sorted.map((slot) => ({ slot, ...anchorsIn(slot) }));
  const owners = new Map(items.flatMap(({ slot, defined }) => defined.map((node) => [node, slot])));
  const placed = new Set<T>();
  const place = ({ slot, used }: { slot: T; used: Node[] }) => {
    if (placed.has(slot)) return;
    const needed = new Set(used.flatMap((node) => owners.get(node) ?? []));
    needed.delete(slot);
    if (needed.size > 0) items.filter((other) => needed.has(other.slot)).forEach(place);
    placed.add(slot);
  };
  items.forEach(place);
  return [...placed];
}

/** The anchored nodes that a slot's text defines, and those that its aliases use. */
function anchorsIn(top: Slot): { defined: Node[]; used: Node[] } {
  const defined: Node[] = [];
  const used: Node[] = [];
  const visit = (slot: Slot) => {
    if (isEntry(slot) && slot.keyAlias !== undefined) used.push(slot.key);
    if (slot.alias !== undefined) return void used.push(slot.value);
    if (slot.value.anchor !== undefined) defined.push(slot.value);
    writtenSlots(slot.value).forEach(visit);
  };
  visit(original(top));
  return { defined, used };
}
