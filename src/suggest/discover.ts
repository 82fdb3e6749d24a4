import { posix } from 'node:path';
import { ENVIRONMENT_ORDER } from '../config/names.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';

export interface FoundPair {
  source: string;
  destination: string;
}

/** A path with its environment cut out: `head` + name + `tail`. */
interface Shape {
  head: string;
  tail: string;
  /** Each environment's name, and its place in the order. */
  names: Map<string, number>;
}

const IGNORED = /^(?:\.|(?:node_modules|vendor|templates|crds|docs?|examples?|fixtures|testdata|tests)$)/;
const RANKS = new Map(ENVIRONMENT_ORDER.flatMap((words, rank) => words.map((word) => [word, rank] as const)));
/** Also found at the end of a word, as in `idfprod`. */
const GLUED = /^([a-z]{2,}?)(dev|int|uat|test|stage|staging|(?<!pre|non)prod)$/;

/** Finds the environments under a folder and orders them into pairs. */
export function discoverPairs(snapshot: Snapshot, root: string): FoundPair[] {
  const files = configFiles(snapshot, root).map((path) => posix.relative(root, path));
  const shapes: Shape[] = [];
  let unplaced = files;
  // First `web-prod` as the prod of `web`; then `prod-eu` and `eu-prod` as environments of their own.
  for (const span of ['word', 'rest', 'whole'] as const) {
    // A folder that holds files of several environments is a component, whatever it is called.
    const isComponent = (side: string) => shapes.some(({ head }) => head.startsWith(`${side}/`));
    const found = shapesIn(unplaced, span)
      .map((shape) => ({
        ...shape,
        names: new Map([...shape.names].filter(([name]) => !isComponent(shape.head + name + shape.tail))),
      }))
      .filter(
        ({ names }) =>
          new Set(names.values()).size > 1 && (span !== 'whole' || [...names.keys()].some((name) => RANKS.has(name))),
      );
    const widened = span === 'word' ? found.map((shape) => withVariants(shape, files, found)) : found;
    const sides = widened.flatMap(({ head, tail, names }) => [...names.keys()].map((name) => head + name + tail));
    shapes.push(...widened);
    const placed = new Set(sides);
    unplaced = unplaced.filter(
      (path) => !path.split('/').some((_, at, parts) => placed.has(parts.slice(0, at + 1).join('/'))),
    );
  }
  const pairs = generalise(shapes.length > 0 ? shapes : similarFolders(files)).flatMap(chain);
  return pairs.sort((a, b) => Number(a.source.includes('*')) - Number(b.source.includes('*')));
}

function configFiles(snapshot: Snapshot, folder: string): string[] {
  return snapshot.names(folder).flatMap((name) => {
    const path = posix.join(folder, name);
    if (IGNORED.test(name)) return [];
    if (snapshot.kind(path) === 'folder') return snapshot.realPath(path) === path ? configFiles(snapshot, path) : [];
    return /\.(?:ya?ml|json)$|^[^.A-Z]+$/.test(name) ? [path] : [];
  });
}

function shapesIn(files: string[], span: 'word' | 'rest' | 'whole'): Shape[] {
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
      const shape = shapes.get(`${head}\0${tail}`) ?? { head, tail, names: new Map<string, number>() };
      shapes.set(`${head}\0${tail}`, shape);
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
  const patternsOf = ({ head, tail }: Shape) => {
    const folders = head.split('/');
    const own = folders.pop()!;
    const starred = folders.map((_, at) => [[...folders.with(at, '*'), own].join('/'), tail]);
    const inName = [
      ...(/[-_.]$/.test(own) && !/^values[-_.]$/.test(own) ? [[[...folders, `*${own.at(-1)}`].join('/'), tail]] : []),
      ...(/^[-_][^.]+$/.test(tail) ? [[head, `${tail[0]}*`]] : []),
    ];
    return [...starred.reverse(), ...inName].map((parts) => parts.join('\0'));
  };
  const counts = new Map<string, number>();
  for (const pattern of shapes.flatMap(patternsOf)) counts.set(pattern, (counts.get(pattern) ?? 0) + 1);
  const merged = new Map<string, Shape>();
  for (const shape of shapes) {
    // `apps/` and `manifests/` at the top are two things, not two components.
    const isWorthIt = (pattern: string) => counts.get(pattern)! > (/^\*\/\0/.test(pattern) ? 2 : 1);
    const key =
      patternsOf(shape)
        .filter(isWorthIt)
        .sort((a, b) => counts.get(b)! - counts.get(a)!)[0] ?? `${shape.head}\0${shape.tail}`;
    const [head, tail] = key.split('\0') as [string, string];
    merged.set(key, { head, tail, names: new Map([...(merged.get(key)?.names ?? []), ...shape.names]) });
  }
  return [...merged.values()];
}

/** With no telling names: sibling folders that hold mostly the same files, in alphabetical order. */
function similarFolders(files: string[]): Shape[] {
  const contents = new Map<string, Set<string>>();
  for (const parts of files.map((path) => path.split('/'))) {
    for (let depth = 1; depth < Math.min(parts.length, 4); depth++) {
      const folder = parts.slice(0, depth).join('/');
      contents.set(folder, (contents.get(folder) ?? new Set<string>()).add(parts.slice(depth).join('/')));
    }
  }
  const folders = [...contents.keys()].sort((a, b) => a.split('/').length - b.split('/').length || a.localeCompare(b));
  for (const folder of folders) {
    const own = contents.get(folder)!;
    const resembles = (other: string) =>
      [...contents.get(other)!].filter((name) => own.has(name)).length >=
      0.7 * Math.max(own.size, contents.get(other)!.size);
    const similar =
      own.has('Chart.yaml') || own.size < 2
        ? []
        : folders.filter((other) => posix.dirname(other) === posix.dirname(folder) && resembles(other));
    if (similar.length > 1 && similar.length <= 4) {
      return [
        {
          head: folder.replace(/[^/]+$/, ''),
          tail: '',
          names: new Map(similar.map((name, at) => [posix.basename(name), at])),
        },
      ];
    }
  }
  return [];
}

/** Each environment is fed by one of the rank before it. */
function chain({ head, tail, names }: Shape): FoundPair[] {
  const ordered = [...names].sort(([a, x], [b, y]) => x - y || a.localeCompare(b));
  return ordered.flatMap(([name, rank]) => {
    const below = ordered.findLast(([, other]) => other < rank)?.[1];
    const source = ordered.find(([, other]) => other === below)?.[0];
    return source === undefined ? [] : [{ source: head + source + tail, destination: head + name + tail }];
  });
}
