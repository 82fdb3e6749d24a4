import { posix } from 'node:path';
import { readContent } from '../delta/content.ts';
import { matchesKey, select } from '../delta/cursor.ts';
import { formatPath, type Segment } from '../delta/path.ts';
import type { Warning, WarningCode } from '../errors/warnings.ts';
import { identical } from '../yaml/equal.ts';
import { get, isNull, lineOf, type Node, type Slot } from '../yaml/tree.ts';
import { dependenciesOf, expanded, nameOf, subchartsOf } from './chart.ts';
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

  winner(path: Segment[]): string | undefined {
    const keys = leadingKeys(path);
    const global = keys.indexOf('global');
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
    const warnings: Warning[] = [];
    const isRead = (path: string) => /(?:^|\/)(?:templates\/|values\.(?:schema\.json|yaml)$|Chart\.yaml$)/.test(path);
    const words = new Set(
      [...expanded(this.release.chart)].flatMap(([path, bytes]) =>
        isRead(path) ? (bytes.toString().match(/[\w-]+/g) ?? []) : [],
      ),
    );
    for (const [position, layer] of this.layers.entries()) {
      if (layer.isDefault) continue;
      const visit = (node: Node, keys: string[]) => {
        for (const [key, entry] of node.kind === 'map' ? node.entries : []) {
          const here = [...keys, key];
          const below = this.layers.slice(0, position).findLast((weaker) => valueIn(weaker, here));
          const warn = (code: WarningCode, message: string) =>
            warnings.push({
              code,
              file: entry.source.path,
              line: lineOf(entry),
              message: `${formatPath(here.map((name) => ({ kind: 'key', key: name })))} ${message}`,
            });
          if (below?.isDefault && identical(valueIn(below, here), entry.value)) {
            warn('restates-default', 'only restates the chart’s default.');
          } else if (!this.hasDefault(here) && !words.has(key) && this.hasFixedKeys(keys) && !entry.value.anchor) {
            warn('unknown-value', 'is not a key that the chart knows. Is it a typo?');
          } else visit(entry.value, here);
        }
      };
      visit(layer.root.value, []);
    }
    return warnings;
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

function defaultsOf(chart: Files, folder: string, prefix: string[]): Layer[] {
  const subcharts = subchartsOf(chart);
  const dependencies = dependenciesOf((name) => chart.get(name), folder);
  const inner = [...subcharts].flatMap(([entry, files]) => {
    const name = nameOf(files);
    const namesakes = dependencies.filter((dependency) => dependency.name === name);
    const exact = namesakes.filter(({ version }) => entry.replace(/\.tgz\.d$/, '') === `${name}-${version}`);
    const uses = exact.length > 0 ? exact : namesakes;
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

/** The slot by which a layer sets or deletes a path. A list replaces the one below it whole, so it answers for all its items. */
function slotIn({ root, prefix }: Layer, path: Segment[]): Slot | undefined {
  if (!prefix.every((key, at) => path[at] && matchesKey(path[at], key))) return undefined;
  let slot = root;
  let inList = false;
  for (const segment of path.slice(prefix.length)) {
    const { value } = slot;
    if (value.kind === 'scalar') return slot === root && isNull(value) ? undefined : slot;
    inList ||= value.kind === 'list';
    const [found] = select(value, [segment]);
    const next =
      value.kind === 'list'
        ? value.items.find((item) => item.value === found)
        : segment.kind === 'key'
          ? value.entries.get(segment.key)
          : undefined;
    if (!next) return inList ? slot : undefined;
    slot = next;
  }
  return slot;
}
