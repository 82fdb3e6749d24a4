import { posix } from 'node:path';
import type { Warning, WarningCode } from '../errors/warnings.ts';
import { readContent } from '../formats/content.ts';
import { identical } from '../formats/equal.ts';
import { get, isNull, lineOf, type Entry, type Mapping, type Node, type Sequence, type Slot } from '../formats/tree.ts';
import { matchesKey } from '../paths/cursor.ts';
import { formatPath, type Segment } from '../paths/path.ts';
import { select } from '../paths/walk.ts';
import { chartName, dependenciesOf, subchartsOf, withSubchartsUnpacked } from './chart.ts';
import type { Release } from './helm.ts';
import type { Files } from './tools.ts';

/** One document of values, and where in `.Values` it applies. */
interface Layer {
  root: Slot;
  prefix: string[];
  isDefault: boolean;
}

/** Explains effective values: Helm computes them, and this finds the file and line behind each. */
export class Layers {
  /** Weakest first. */
  private readonly layers: Layer[];

  constructor(private readonly release: Release) {
    const own = [...release.values].flatMap(([path, bytes]) =>
      readContent(path, bytes).documents.map((root) => ({ root, prefix: [], isDefault: false })),
    );
    this.layers = [...defaultsOf(release.chart, release.target.chart, []), ...own];
  }

  /** Where the value at a path is set: `file:line`, or a setting of the config. */
  winner(path: Segment[]): string | undefined {
    const keys = leadingKeys(path);
    const global = keys.indexOf('global');
    // Helm copies the top `global` into every subchart, over the subchart's own.
    const candidates = global > 0 ? [path.slice(global), path] : [path];
    const { set = {}, setString = {} } = this.release.target;
    const within = (inner: string, outer: string) =>
      inner.startsWith(outer) && /^(?:$|[.[])/.test(inner.slice(outer.length));
    const isSet = (name: string) =>
      candidates.map(formatPath).some((printed) => within(printed, `$.${name}`) || within(`$.${name}`, printed));
    if (Object.keys(setString).some(isSet)) return 'setString in the config';
    if (Object.keys(set).some(isSet)) return 'set in the config';
    for (const candidate of candidates) {
      const slot = this.layers.map((layer) => slotIn(layer, candidate)).findLast(Boolean);
      if (slot) return `${slot.source.path}:${lineOf(slot)}`;
    }
    return undefined;
  }

  /** Overrides that restate a default, and keys that the chart shows no sign of knowing. */
  advice(): Warning[] {
    const chartWords = wordsIn(this.release.chart);
    return this.layers.flatMap((layer, position) =>
      layer.isDefault ? [] : this.adviceOn(layer.root.value, [], this.layers.slice(0, position), chartWords),
    );
  }

  private adviceOn(node: Node, parentKeys: string[], weaker: Layer[], chartWords: Set<string>): Warning[] {
    if (node.kind !== 'map') return [];
    return [...node.entries].flatMap(([key, entry]) => {
      const keys = [...parentKeys, key];
      const overridden = weaker.findLast((layer) => valueIn(layer, keys));
      if (overridden?.isDefault && identical(valueIn(overridden, keys), entry.value)) {
        return warningAt(entry, keys, 'restates-default', 'only restates the chart’s default.');
      }
      // A key with an anchor may exist only to be aliased.
      if (!this.hasDefault(keys) && !chartWords.has(key) && this.hasFixedKeys(parentKeys) && !entry.value.anchor) {
        return warningAt(entry, keys, 'unknown-value', 'is not a key that the chart knows. Is it a typo?');
      }
      return this.adviceOn(entry.value, keys, weaker, chartWords);
    });
  }

  private hasDefault(keys: string[]): boolean {
    return this.layers.some((layer) => layer.isDefault && valueIn(layer, keys));
  }

  /** A mapping that the chart leaves empty, or that holds labels and the like, takes any key. */
  private hasFixedKeys(keys: string[]): boolean {
    if (keys.some((key) => /^(?:global|tags)$|(?:annotations|labels|selector|env|limits|requests)$/i.test(key))) {
      return false;
    }
    const isFilled = (node: Node | undefined) => node?.kind === 'map' && node.entries.size > 0;
    return keys.length === 0 || this.layers.some((layer) => layer.isDefault && isFilled(valueIn(layer, keys)));
  }
}

/** Every word in the files where a chart can mention a key. */
function wordsIn(chart: Files): Set<string> {
  const canMentionKeys = /(?:^|\/)(?:templates\/|values\.(?:schema\.json|yaml)$|Chart\.yaml$)/;
  const files = [...withSubchartsUnpacked(chart)].filter(([path]) => canMentionKeys.test(path));
  return new Set(files.flatMap(([, bytes]) => bytes.toString().match(/[\w-]+/g) ?? []));
}

function warningAt(entry: Entry, keys: string[], code: WarningCode, message: string): Warning {
  const path = formatPath(keys.map((key) => ({ kind: 'key', key })));
  return { code, file: entry.source.path, line: lineOf(entry), message: `${path} ${message}` };
}

/** The `values.yaml` of a chart and of its subcharts, weakest first. */
function defaultsOf(chart: Files, folder: string, prefix: string[]): Layer[] {
  const subcharts = subchartsOf(chart);
  const dependencies = dependenciesOf((name) => chart.get(name), folder);
  const inner = [...subcharts].flatMap(([entry, files]) => {
    const name = chartName(files);
    const sameName = dependencies.filter((dependency) => dependency.name === name);
    const exact = sameName.filter(({ version }) => entry.replace(/\.tgz\.d$/, '') === `${name}-${version}`);
    const uses = exact.length > 0 ? exact : sameName;
    const local = uses.find(({ repository }) => repository.startsWith('file://'))?.repository.slice('file://'.length);
    const keys = uses.length > 0 ? uses.map(({ alias }) => alias ?? name) : [name];
    return keys.flatMap((key) =>
      defaultsOf(files, posix.join(folder, local ?? `charts/${entry.replace(/\.d$/, '')}`), [...prefix, key]),
    );
  });
  const bytes = chart.get('values.yaml');
  const documents = bytes ? readContent(posix.join(folder, 'values.yaml'), bytes).documents : [];
  return [...inner, ...documents.map((root) => ({ root, prefix, isDefault: true }))];
}

function leadingKeys(path: Segment[]): string[] {
  const end = path.findIndex((segment) => segment.kind !== 'key');
  return path.slice(0, end < 0 ? undefined : end).map((segment) => (segment.kind === 'key' ? segment.key : ''));
}

function valueIn({ root, prefix }: Layer, keys: string[]): Node | undefined {
  return prefix.every((key, at) => keys[at] === key) ? get(root.value, ...keys.slice(prefix.length)) : undefined;
}

/**
 * The slot by which a layer sets or deletes a path. Helm replaces a list whole, so a layer that has the list
 * decides every path inside it, including those that it lacks.
 */
function slotIn({ root, prefix }: Layer, path: Segment[]): Slot | undefined {
  if (!prefix.every((key, at) => path[at] && matchesKey(path[at], key))) return undefined;
  let slot = root;
  let inList = false;
  for (const segment of path.slice(prefix.length)) {
    const { value } = slot;
    if (value.kind === 'scalar') return slot === root && isNull(value) ? undefined : slot;
    inList ||= value.kind === 'list';
    const next = childAt(value, segment);
    if (!next) return inList ? slot : undefined;
    slot = next;
  }
  return slot;
}

function childAt(collection: Mapping | Sequence, segment: Segment): Slot | undefined {
  if (collection.kind === 'map') return segment.kind === 'key' ? collection.entries.get(segment.key) : undefined;
  const [found] = select(collection, [segment]);
  return collection.items.find((item) => item.value === found);
}
