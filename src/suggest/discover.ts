import { posix } from 'node:path';
import { ENVIRONMENT_ORDER } from '../config/names.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';

export interface FoundPair {
  source: string;
  destination: string;
}

/** A path with its environment's name cut out: `head` + name + `tail`. */
interface Template {
  head: string;
  tail: string;
}

/** The environments whose paths fit one template. */
interface Shape extends Template {
  /** Each environment's name, and its rank in the order that changes travel. */
  names: Map<string, number>;
}

/** How much of a file or folder name is the environment's. In `web-prod-eu`: `prod`, `prod-eu`, or all of it. */
type Span = 'word' | 'rest' | 'whole';

const IGNORED = /^(?:\.|(?:node_modules|vendor|templates|crds|docs?|examples?|fixtures|testdata|tests)$)/;
const RANKS = new Map(ENVIRONMENT_ORDER.flatMap((words, rank) => words.map((word) => [word, rank] as const)));
/** The environments that are also recognised at the end of a longer word, as in `idfprod`. */
const GLUED = /^([a-z]{2,}?)(dev|int|uat|test|stage|staging|(?<!pre|non)prod)$/;

/** Finds the environments under a folder and orders them into pairs. */
export function discoverPairs(snapshot: Snapshot, root: string): FoundPair[] {
  const files = configFiles(snapshot, root).map((path) => posix.relative(root, path));
  const named = shapesByName(files);
  const pairs = generalise(named.length > 0 ? named : similarFolders(files)).flatMap(chain);
  return pairs.sort((a, b) => Number(a.source.includes('*')) - Number(b.source.includes('*')));
}

/** Reads `web-prod` as the prod of `web` first. Among the files left, `prod-eu` and `eu-prod` are environments of their own. */
function shapesByName(files: string[]): Shape[] {
  const shapes: Shape[] = [];
  let unplaced = files;
  for (const span of ['word', 'rest', 'whole'] as const) {
    const found = shapesIn(unplaced, span)
      .map((shape) => withoutComponents(shape, shapes))
      .filter((shape) => isChain(shape, span));
    const widened = span === 'word' ? found.map((shape) => withVariants(shape, files, found)) : found;
    shapes.push(...widened);
    unplaced = filesOutside(widened, unplaced);
  }
  return shapes;
}

/** A folder that holds files of several environments is a component, whatever it is called. */
function withoutComponents(shape: Shape, known: Shape[]): Shape {
  const isComponent = (name: string) => known.some(({ head }) => head.startsWith(`${shape.head}${name}${shape.tail}/`));
  return { ...shape, names: new Map([...shape.names].filter(([name]) => !isComponent(name))) };
}

/** A chain needs two ranks. Whole names are weak evidence, so one of them must be a plain word such as `dev`. */
function isChain({ names }: Shape, span: Span): boolean {
  return new Set(names.values()).size > 1 && (span !== 'whole' || [...names.keys()].some((name) => RANKS.has(name)));
}

function filesOutside(shapes: Shape[], files: string[]): string[] {
  const sides = new Set(shapes.flatMap(({ head, tail, names }) => [...names.keys()].map((name) => head + name + tail)));
  return files.filter((path) => !path.split('/').some((_, at, parts) => sides.has(parts.slice(0, at + 1).join('/'))));
}

function keyOf({ head, tail }: Template): string {
  return `${head}\0${tail}`;
}

function configFiles(snapshot: Snapshot, folder: string): string[] {
  return snapshot.names(folder).flatMap((name) => {
    const path = posix.join(folder, name);
    if (IGNORED.test(name)) return [];
    if (snapshot.kind(path) === 'folder') return snapshot.realPath(path) === path ? configFiles(snapshot, path) : [];
    return /\.(?:ya?ml|json)$|^[^.A-Z]+$/.test(name) ? [path] : [];
  });
}

function shapesIn(files: string[], span: Span): Shape[] {
  const shapes = new Map<string, Shape>();
  for (const path of files) {
    for (const { 0: word, index } of path.matchAll(/[a-z]+/gi)) {
      const [, family = '', known = word.toLowerCase()] = RANKS.has(word.toLowerCase()) ? [] : (GLUED.exec(word) ?? []);
      const rank = RANKS.get(known);
      if (rank === undefined) continue;
      const segmentEnd = `${path}/`.indexOf('/', index);
      const stemEnd =
        segmentEnd === path.length ? index + path.slice(index).search(/(?:\.values)?\.(?:ya?ml|json)$|$/) : segmentEnd;
      const start = span === 'whole' ? path.lastIndexOf('/', index) + 1 : index + family.length;
      const end = span === 'word' ? index + word.length : stemEnd;
      const [head, tail] = [path.slice(0, start), path.slice(end, segmentEnd)];
      const shape = shapes.get(keyOf({ head, tail })) ?? { head, tail, names: new Map<string, number>() };
      shapes.set(keyOf(shape), shape);
      shape.names.set(path.slice(start, end), rank);
    }
  }
  return [...shapes.values()];
}

/** Beside `dev` and `uat`, `prod-eu` and `prod-us` belong to the same chain. */
function withVariants(shape: Shape, files: string[], all: Shape[]): Shape {
  const beside = files.filter((path) => path.startsWith(shape.head));
  const taken = new Set(
    all.flatMap(({ head, tail, names }) => (head === shape.head ? [...names.keys()].map((name) => name + tail) : [])),
  );
  const wider = shapesIn(beside, 'rest').find(({ head, tail }) => head === shape.head && tail === shape.tail);
  return {
    ...shape,
    names: new Map([...shape.names, ...[...(wider?.names ?? [])].filter(([name]) => !taken.has(name + shape.tail))]),
  };
}

/** Shapes that differ in one name become one pattern, such as `apps/*` + `/values-`. */
function generalise(shapes: Shape[]): Shape[] {
  const all = shapes.flatMap(patternsFor).map(keyOf);
  const counts = new Map<string, number>();
  for (const key of all) counts.set(key, (counts.get(key) ?? 0) + 1);
  const shapesFitting = (pattern: Template) => counts.get(keyOf(pattern)) ?? 0;
  // Two folders at the top, such as `apps/` and `manifests/`, are rarely components, so it takes three there.
  const isWorthIt = (pattern: Template) => shapesFitting(pattern) >= (pattern.head === '*/' ? 3 : 2);

  const merged = new Map<string, Shape>();
  for (const shape of shapes) {
    const patterns = patternsFor(shape).filter(isWorthIt);
    const { head, tail } = patterns.sort((a, b) => shapesFitting(b) - shapesFitting(a))[0] ?? shape;
    const key = keyOf({ head, tail });
    merged.set(key, { head, tail, names: new Map([...(merged.get(key)?.names ?? []), ...shape.names]) });
  }
  return [...merged.values()];
}

/** Each way to put one `*` in a template: for a folder, innermost first, or for the text next to the environment's name. */
function patternsFor({ head, tail }: Template): Template[] {
  const prefix = head.slice(head.lastIndexOf('/') + 1);
  const folders = head.split('/').slice(0, -1);
  const patterns = folders.map((_, at) => ({ head: [...folders.with(at, '*'), prefix].join('/'), tail })).reverse();
  if (/[-_.]$/.test(prefix) && !/^values[-_.]$/.test(prefix)) {
    patterns.push({ head: [...folders, `*${prefix.at(-1)}`].join('/'), tail });
  }
  if (/^[-_][^.]+$/.test(tail)) patterns.push({ head, tail: `${tail[0]}*` });
  return patterns;
}

/** Where no name is an environment's, takes sibling folders that hold mostly the same files, in alphabetical order. */
function similarFolders(files: string[]): Shape[] {
  const folders = [...filesByFolder(files)].sort(
    ([a], [b]) => a.split('/').length - b.split('/').length || a.localeCompare(b),
  );
  for (const [folder, own] of folders) {
    if (own.has('Chart.yaml') || own.size < 2) continue;
    const similar = folders.filter(
      ([other, theirs]) => posix.dirname(other) === posix.dirname(folder) && mostlyShared(own, theirs),
    );
    if (similar.length > 1 && similar.length <= 4) {
      const names = new Map(similar.map(([other], rank) => [posix.basename(other), rank]));
      return [{ head: folder.replace(/[^/]+$/, ''), tail: '', names }];
    }
  }
  return [];
}

/** The files beneath each folder of the top three levels. */
function filesByFolder(files: string[]): Map<string, Set<string>> {
  const contents = new Map<string, Set<string>>();
  for (const parts of files.map((path) => path.split('/'))) {
    for (let depth = 1; depth < Math.min(parts.length, 4); depth++) {
      const folder = parts.slice(0, depth).join('/');
      contents.set(folder, (contents.get(folder) ?? new Set<string>()).add(parts.slice(depth).join('/')));
    }
  }
  return contents;
}

function mostlyShared(a: Set<string>, b: Set<string>): boolean {
  return [...b].filter((name) => a.has(name)).length >= 0.7 * Math.max(a.size, b.size);
}

/** Pairs each environment with the first, by name, of the nearest rank before its own. */
function chain({ head, tail, names }: Shape): FoundPair[] {
  const ordered = [...names].sort(([a, x], [b, y]) => x - y || a.localeCompare(b));
  return ordered.flatMap(([name, rank]) => {
    const below = ordered.findLast(([, other]) => other < rank)?.[1];
    const source = ordered.find(([, other]) => other === below)?.[0];
    return source === undefined ? [] : [{ source: head + source + tail, destination: head + name + tail }];
  });
}
