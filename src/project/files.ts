import type { ConfiguredPair } from '../config/load.ts';
import { fansOut, matchSide, pairFiles, rootOf, type FilePair } from '../delta/pairing.ts';
import { wantedDocuments } from '../delta/plan.ts';
import { ConfigError, FileError, unlessThrown, UsageError } from '../errors/errors.ts';
import type { Content } from '../formats/content.ts';
import { asConfigured, fileOf, isPart, keysOfPart } from '../formats/part-path.ts';
import { sameSlots } from '../formats/tree.ts';
import { foldersAbove, kustomizationsIn } from '../meaning/kubernetes/kustomization.ts';
import type { FileRules } from '../paths/rules.ts';
import { SIDES, type Side } from '../paths/side.ts';
import { contentAt } from '../snapshot/contents.ts';
import type { Git } from '../snapshot/git.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';
import type { Project } from './workspace.ts';

/** helm-env-delta's ways to narrow a run. */
export interface Selection {
  filter?: string;
  /** Days. */
  my?: number;
}

export interface SideContents {
  source: Content | undefined;
  destination: Content | undefined;
}

const BATCH = 500;

/** A pair's files, after making sure that a mistyped side cannot pass as an empty one. */
export function listFiles(
  { snapshot, workspace }: Project,
  pair: ConfiguredPair,
  selection: Selection = {},
): FilePair[] {
  const [sources, destinations] = [matchSide(snapshot, pair.source), matchSide(snapshot, pair.destination)];
  if (sources.length === 0) throw missingSide(pair, 'source');
  const canCreate =
    !fansOut(pair) &&
    !isPart(pair.destination) &&
    (pair.source.includes('*') || sources[0]?.kind === 'file') &&
    snapshot.kind(rootOf(pair.destination, true)) === 'folder';
  if (destinations.length === 0 && !canCreate) throw missingSide(pair, 'destination');
  for (const side of SIDES) assertKeyExists([snapshot], pair, side);
  const files = pairFiles(snapshot, pair);
  assertSourceHasFiles(pair, files);
  return selectFiles(files, snapshot, workspace.git, selection);
}

export function missingSide(pair: ConfiguredPair, side: 'source' | 'destination'): Error {
  return new ConfigError(
    'side-missing',
    `The ${side} ${asConfigured(pair[side])} does not exist. Create it, or correct \`${side}\`: it is relative to the working directory, or else to the config.`,
  );
}

/** A key that none of a side's files has is mistyped. A file that is broken or encrypted may have it. */
export function assertKeyExists(snapshots: Snapshot[], pair: ConfiguredPair, side: Side): void {
  if (!isPart(pair[side])) return;
  const files = snapshots.flatMap((snapshot) =>
    matchSide(snapshot, pair[side]).map(({ path }) => ({ snapshot, path })),
  );
  const lacksIt = ({ snapshot, path }: (typeof files)[number]) =>
    unlessThrown(FileError, () => contentAt(snapshot, path))?.documents.length === 0;
  if (!files[0] || !files.every(lacksIt)) return;
  const keys = keysOfPart(pair[side]).join('.');
  throw new ConfigError('side-missing', `there is no key ${keys} here. Add it, or correct \`${side}\`.`, {
    file: fileOf(files[0].path),
  });
}

export function assertSourceHasFiles(pair: ConfiguredPair, files: FilePair[]): void {
  if (pair.prune && !files.some(({ sourcePath }) => sourcePath !== undefined)) {
    throw new ConfigError(
      'side-missing',
      `The source ${pair.source} has no files, and with prune that would delete everything. Check source, include and exclude.`,
    );
  }
}

export function selectFiles(files: FilePair[], snapshot: Snapshot, git: Git, { filter, my }: Selection): FilePair[] {
  const mine = my === undefined ? undefined : changedByMe(git, my);
  const matches = filter ? compileFilter(filter) : undefined;
  return files.filter((file) => {
    if (mine && !mine.has(fileOf(file.sourcePath ?? ''))) return false;
    return (
      !matches || pathsOf(file).some((path) => matches(`${file.name}\0${snapshot.read(path).toString()}`.toLowerCase()))
    );
  });
}

export function pathsOf({ sourcePath, exists, path }: FilePair): string[] {
  return [...(sourcePath === undefined ? [] : [sourcePath]), ...(exists ? [path] : [])];
}

/** Goes through items with their files fetched a batch at a time. */
export function* preloaded<T>(items: T[], ...sources: [Snapshot, (item: T) => FilePair | undefined][]): Generator<T> {
  for (let at = 0; at < items.length; at += BATCH) {
    const batch = items.slice(at, at + BATCH);
    for (const [snapshot, fileOf] of sources) snapshot.preload(pathsToRead(batch, fileOf));
    yield* batch;
  }
}

function pathsToRead<T>(items: T[], fileOf: (item: T) => FilePair | undefined): string[] {
  const paths = items.flatMap((item) => fileOf(item) ?? []).flatMap(pathsOf);
  // The kustomizations above a file say whether it is a secret.
  return [...paths, ...foldersAbove(paths).flatMap(kustomizationsIn)];
}

export function readSides(snapshot: Snapshot, file: FilePair, rules: FileRules): SideContents {
  const destination = file.exists ? contentAt(snapshot, file.path) : undefined;
  if (file.sourcePath === undefined) return { source: undefined, destination };
  const bytes = snapshot.read(file.sourcePath);
  // Equal bytes that no rule rewrites cannot differ, so one reading serves both sides.
  const shared =
    destination?.kind === 'yaml' &&
    bytes.equals(destination.bytes) &&
    sameSlots(wantedDocuments(destination, rules), destination.documents);
  return { source: shared ? destination : contentAt(snapshot, file.sourcePath, bytes), destination };
}

export function compileFilter(filter: string): (text: string) => boolean {
  const [any, all] = [filter.split(/(?<!\\),/), filter.split(/(?<!\\)\+/)];
  if (any.length > 1 && all.length > 1) {
    throw new UsageError(
      'bad-argument',
      '--filter takes , (or) or + (and), not both. Write \\, or \\+ for the character itself.',
    );
  }
  const terms = (all.length > 1 ? all : any)
    .map((term) =>
      term
        .replace(/\\([,+])/g, '$1')
        .trim()
        .toLowerCase(),
    )
    .filter(Boolean);
  return (text) => terms.length === 0 || terms[all.length > 1 ? 'every' : 'some']((term) => text.includes(term));
}

function changedByMe(git: Git, days: number): Set<string> {
  const author = git.ask(['config', 'user.name']) || git.ask(['config', 'user.email']);
  if (!author) {
    throw new UsageError('bad-argument', '--my needs to know who you are. Run: git config user.name "Your Name"');
  }
  return new Set(
    git.list([
      'log',
      '--fixed-strings',
      `--author=${author}`,
      `--since=${days} days ago`,
      '--name-only',
      '--format=',
      '-z',
    ]),
  );
}
