import { editFile } from '../yaml/edit/edit-file.ts';
import { reindent, separateKeys } from '../yaml/edit/whitespace.ts';
import { numberValue } from '../yaml/scalars.ts';
import { get, isEntry, original, sameSlots, withEntries, withItems, withValue, writtenSlots } from '../yaml/tree.ts';
import type { Entry, Mapping, Node, Sequence, Slot, YamlFile } from '../yaml/tree.ts';
import { dependsOnOrder } from './align.ts';
import type { Cursor } from './cursor.ts';
import { documentScope } from './documents.ts';
import type { FileRules, FormatRule } from './rules.ts';
import type { Scope } from './scope.ts';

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

  /** A value written elsewhere follows its own rules only if its anchor has changed; otherwise the alias stays. */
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
      return quote && !isBlockText ? { ...node, type: 'string', quote, base: node } : node;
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
  // Keys never cross a `<<`, because Helm would read the mapping differently.
  const runs: Entry[][] = [[]];
  for (const entry of map.written) {
    if (entry.merge) runs.push([entry], []);
    else runs.at(-1)!.push(entry);
  }
  const order = runs.flatMap((run) =>
    anchorsFirst(run.toSorted((a, b) => rank(a) - rank(b) || compareText(a.key.text, b.key.text))),
  );
  return sameSlots(order, map.written) ? map : { ...map, order, revised: true };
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

/** Pulls each anchor up above its first alias. */
function anchorsFirst<T extends Slot>(sorted: T[]): T[] {
  const owners = new Map<Node, T>();
  const uses = new Map<T, Node[]>();
  for (const top of sorted) {
    const used: Node[] = [];
    const visit = (slot: Slot) => {
      if (isEntry(slot) && slot.keyAlias !== undefined) used.push(slot.key);
      if (slot.alias !== undefined) return void used.push(slot.value);
      if (slot.value.anchor !== undefined) owners.set(slot.value, top);
      writtenSlots(slot.value).forEach(visit);
    };
    visit(original(top));
    uses.set(top, used);
  }
  const placed = new Set<T>();
  const place = (slot: T) => {
    if (placed.has(slot)) return;
    const needed = new Set(uses.get(slot)!.map((node) => owners.get(node) ?? slot));
    needed.delete(slot);
    if (needed.size > 0) sorted.filter((other) => needed.has(other)).forEach(place);
    placed.add(slot);
  };
  sorted.forEach(place);
  return [...placed];
}
