import type { ConfiguredPair } from '../../config/load.ts';
import { pairFiles } from '../../delta/pairing.ts';
import { AccessError, FileError } from '../../errors/errors.ts';
import { fileOf } from '../../formats/part-path.ts';
import { escapeGlob } from '../../paths/globs.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import type { LeftOut } from '../../suggest/discover/left-out.ts';
import { ancestorsOf } from '../../suggest/discover/patterns.ts';
import type { PairFiles } from '../suggest/pair-files.ts';

/** The files of a pair that would stop every sync, each with the glob that excludes it: broken ones, and links. */
export function exclusionsFor(
  snapshot: Snapshot,
  pair: ConfiguredPair,
  files: PairFiles,
): (LeftOut & { glob: string })[] {
  const found = pairFiles(snapshot, pair).flatMap(({ name, path, sourcePath, exists }) => {
    try {
      const link = exists ? outermostLink(snapshot, fileOf(path), name) : undefined;
      if (link) {
        return [
          { path: link.path, glob: escapeGlob(link.name), why: 'it is a link, which a sync would write through' },
        ];
      }
      files.read(sourcePath);
      files.read(exists ? path : undefined);
      return [];
    } catch (error) {
      if (!(error instanceof FileError || error instanceof AccessError)) throw error;
      const { file = path, line } = error.position ?? {};
      return [{ path: line ? `${file}:${line}` : file, glob: escapeGlob(name), why: 'it cannot be read' }];
    }
  });
  return [...new Map(found.map((one) => [one.glob, one])).values()];
}

function outermostLink(snapshot: Snapshot, path: string, name: string): { path: string; name: string } | undefined {
  const root = path.slice(0, -name.length);
  const isLink = (inner: string) =>
    snapshot.realPath(root + inner) !== (root && `${snapshot.realPath(root.slice(0, -1))}/`) + inner;
  const link = [...ancestorsOf(name).reverse(), name].find(isLink);
  return link === undefined ? undefined : { path: root + link, name: link };
}
