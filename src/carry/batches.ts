import type { FilePair } from '../delta/pairing.ts';
import type { CommitLog } from '../history/log.ts';
import type { PlannedFile, Review, Reviewer } from './review.ts';

/** A review holds the trees of all its files, in several versions. This many keep it to a few hundred MiB. */
const FILES_IN_BATCH = 1000;

/** The files that only one side has are all in the first batch, since any other file may name one that arrives. */
export function inBatches(files: FilePair[]): FilePair[][] {
  const later = files.filter(({ exists, sourcePath }) => exists && sourcePath !== undefined).slice(FILES_IN_BATCH);
  const isLater = new Set(later);
  const batches = [files.filter((file) => !isLater.has(file))];
  for (let at = 0; at < later.length; at += FILES_IN_BATCH) batches.push(later.slice(at, at + FILES_IN_BATCH));
  return batches;
}

/** All the files of a pair, beyond the batch that is being reviewed. */
export interface AllFiles {
  files: FilePair[];
  /** Nothing for a file that has no differences, or that cannot be planned. */
  plan: (file: FilePair) => PlannedFile[];
}

/**
 * A revert ends once the source changes any part of it again, and that part may be in another batch.
 * So a batch that meets a revert is reviewed a second time, with the revert's other files.
 */
export function withWholeReverts(review: Reviewer, log: CommitLog, { files, plan }: AllFiles): Reviewer {
  if (files.length <= FILES_IN_BATCH) return review;
  return (batch) => {
    const reviews = review(batch);
    const own = new Set(batch.map(({ file }) => file));
    const others = revertedFiles(reviews, files, log)
      .filter((file) => !own.has(file))
      .flatMap(plan);
    return others.length > 0 ? review([...batch, ...others]).filter(({ file }) => own.has(file)) : reviews;
  };
}

function revertedFiles(reviews: Review[], files: FilePair[], log: CommitLog): FilePair[] {
  const reverts = reviews
    .flatMap(({ parts }) => parts)
    .flatMap(({ provenance }) => (provenance?.revert === 'waiting' && provenance.destination) || []);
  const paths = files.map(({ path }) => path);
  const changes = [...new Set(reverts.map(({ id }) => log.positionOf(id)))].flatMap((position) =>
    log.changes(paths, position, position + 1),
  );
  const reverted = new Set(changes.map(({ path }) => path));
  return files.filter(({ path }) => reverted.has(path));
}
