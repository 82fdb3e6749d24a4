import type { ConfiguredPair } from '../../config/load.ts';
import { pairFiles, pairPaths, sideMatcher } from '../../delta/pairing.ts';
import { FileError, unlessThrown } from '../../errors/errors.ts';
import { isMadeDownstream, type Downstream } from '../../gate/backport.ts';
import type { Place } from '../../gate/finding.ts';
import { contentAt } from '../../snapshot/contents.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import type { Revisions } from './revisions.ts';

/**
 * Tells whether an edit to a file brings it to what one of its own destinations has. That destination must
 * have had the value at the base already, or a pull request could vouch for one edit by making another.
 *
 * @param chain every pair of the config, whichever are being judged
 */
export function backportsTo(
  path: string,
  chain: ConfiguredPair[],
  { base, head }: Revisions,
): (place: Place) => boolean {
  let destinations: Downstream[][] | undefined;
  const readAll = () =>
    chain
      .filter((pair) => sideMatcher(pair.source, pair.destination)(path))
      .flatMap((pair) => {
        const feeds = (snapshot: Snapshot) =>
          (pair.rename ? pairFiles(snapshot, pair) : pairPaths(snapshot, pair, [path])).filter(
            ({ sourcePath }) => sourcePath === path,
          );
        return feeds(head.kind(path) ? head : base).map((file) =>
          [base, head].map((snapshot) => ({
            documents: snapshot.kind(file.path) === 'file' ? readableDocuments(snapshot, file.path) : undefined,
            rules: pair.rulesFor(file.name),
          })),
        );
      });
  return (place) =>
    (destinations ??= readAll()).some((versions) => versions.every((version) => isMadeDownstream(place, version)));
}

/** A broken file vouches for nothing. The pair that it belongs to reports it. */
function readableDocuments(snapshot: Snapshot, path: string): Downstream['documents'] {
  return (
    unlessThrown(FileError, () => {
      const { documents, encrypted } = contentAt(snapshot, path);
      return encrypted ? 'unreadable' : documents;
    }) ?? 'unreadable'
  );
}
