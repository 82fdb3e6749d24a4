import { posix } from 'node:path';
import { KUSTOMIZATION_FILES, readContent } from '../delta/content.ts';
import { FileError } from '../errors/errors.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';
import { textsIn } from './foreign.ts';
import { replan, type Review } from './replan.ts';

/** Keeps each file that the sync would delete although the destination still needs it. The reviews are changed in place. */
export function holdNeededFiles(reviews: Review[], snapshot: Snapshot): void {
  const byPath = new Map(reviews.map((review) => [review.file.path, review]));
  const notRenamed = new Set(
    reviews.flatMap((review) => (!review.renames || replan(review).action === 'add' ? [] : review.renames.path)),
  );
  const isListed = (path: string) =>
    listedAround(path, byPath, snapshot).some((entry) => isNeededFor(entry, path, byPath));
  // A kustomization that is kept lists its files again.
  for (let held = true; held;) {
    const needed = reviews.filter(
      (review) => isDeleted(review) && (notRenamed.has(review.file.path) || isListed(review.file.path)),
    );
    for (const review of needed) {
      const note = notRenamed.has(review.file.path) ? 'its new name waits' : 'a kustomization still lists it';
      for (const [change, [first]] of review.outcomes) review.outcomes.set(change, [{ ...first, kept: 'own', note }]);
      review.mayComeOrGo = false;
    }
    held = needed.length > 0;
  }
}

function isDeleted(review: Review | undefined): boolean {
  return review !== undefined && !review.plan.source && replan(review).action === 'delete';
}

/** An entry needs the file that it names, and all of a folder whose own kustomization would go. */
function isNeededFor(entry: string, path: string, byPath: Map<string, Review>): boolean {
  const goes = KUSTOMIZATION_FILES.some((name) => isDeleted(byPath.get(`${entry}/${name}`)));
  return entry === path || (goes && path.startsWith(`${entry}/`));
}

/** The paths that the kustomizations in and above a file's folder will name after the sync. */
function listedAround(path: string, byPath: Map<string, Review>, snapshot: Snapshot): string[] {
  const folder = posix.dirname(path);
  if (folder === path) return [];
  const own = KUSTOMIZATION_FILES.flatMap((name) => {
    const file = posix.join(folder, name);
    const review = byPath.get(file);
    const documents = review ? replan(review).target : documentsOf(snapshot, file);
    return documents.flatMap(({ value }) => textsIn(value));
  });
  const entries = own.map((text) => posix.join(folder, text.replace(/^[\w.-]+=|\/$/g, '')));
  return [...entries, ...listedAround(folder, byPath, snapshot)];
}

/** One that cannot be read does not build as it is, so there is nothing to break. */
function documentsOf(snapshot: Snapshot, file: string) {
  try {
    return snapshot.kind(file) === 'file' ? readContent(file, snapshot.read(file)).documents : [];
  } catch (error) {
    if (error instanceof FileError) return [];
    throw error;
  }
}
