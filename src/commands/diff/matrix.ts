import { posix } from 'node:path';
import type { ConfiguredPair } from '../../config/load.ts';
import { select } from '../../delta/cursor.ts';
import { documentLabel, matchDocuments } from '../../delta/documents.ts';
import { expectedSource, type FilePair } from '../../delta/pairing.ts';
import { parsePath } from '../../delta/path.ts';
import { wantedDocuments } from '../../delta/plan.ts';
import type { ReportBuilder } from '../../report/builder.ts';
import { collect } from '../../report/groups.ts';
import { rowsOf, type Matrix, type Row } from '../../report/model.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import type { Node, Slot } from '../../yaml/tree.ts';
import { contentAt } from '../../project/files.ts';

/** A row for each setting that differs, and a column for each environment of the chain, with the value that it really has. */
export function buildMatrices(
  snapshot: Snapshot,
  files: Map<ConfiguredPair, FilePair[]>,
  builder: ReportBuilder,
): Matrix[] {
  return chainsOf([...files.keys()]).map((pairs) => {
    const sides = [...new Set(pairs.flatMap(({ source, destination }) => [source, destination]))];
    const environments = sides.map(
      (side) =>
        pairs.find(({ destination }) => destination === side)?.name ??
        pairs.find(({ source }) => source === side)!.sourceName,
    );
    // One file's path in each environment.
    const families = new Map<string, Map<string, string>>();
    for (const pair of pairs) {
      for (const file of files.get(pair)!) {
        const source = expectedSource(pair, file) ?? file.path;
        const family = (families.get(source) ?? new Map<string, string>())
          .set(pair.source, source)
          .set(pair.destination, file.path);
        families.set(source, family).set(file.path, family);
      }
    }
    const differences = pairs.flatMap((pair) =>
      rowsOf(builder.pair(pair))
        .filter((row) => row.status !== 'accepted')
        .map((row) => ({ pair, row })),
    );
    const byFile = collect(differences, ({ row }) => [...families.get(row.file)!.values()][0]!);
    snapshot.preload(byFile.flatMap(([{ row }]) => [...families.get(row.file)!.values()]));
    const rows = byFile.flatMap((inFile) => {
      const { pair, row } = inFile[0];
      const family = families.get(row.file)!;
      const versions = sides.map((side) =>
        readVersions(
          snapshot,
          family.get(side),
          pairs.find(({ source }) => source === side),
          row.name,
          builder,
          pair,
        ),
      );
      return collect(inFile, (found) => `${found.row.document}\0${found.row.path}`).map((same) => {
        const { document, path } = same[0].row;
        const cells = sides.map((side, at) => ({
          value:
            path === '$' && document === undefined
              ? versions[at] && summary(builder, versions[at].own)
              : builder.masker.data(valueAt(versions, at, same[0].row, pair)),
          waiting: same.some((found) => found.pair.destination === side && found.row.status === 'planned'),
        }));
        return {
          name:
            [...new Set([...family.values()].map((file) => posix.basename(file)))].length > 1 && row.name.includes('/')
              ? posix.dirname(row.name)
              : row.name,
          document,
          path,
          cells,
        };
      });
    });
    return { environments, rows };
  });
}

type Versions = { own: Slot[]; transformed: Slot[] } | undefined;

function readVersions(
  snapshot: Snapshot,
  path: string | undefined,
  asSource: ConfiguredPair | undefined,
  name: string,
  builder: ReportBuilder,
  pair: ConfiguredPair,
): Versions {
  if (path === undefined || snapshot.kind(path) !== 'file') return undefined;
  const content = contentAt(snapshot, path);
  builder.masker.learnContent(content, pair.rulesFor(name).masks);
  const transformed = asSource ? wantedDocuments(content, asSource.rulesFor(name)) : content.documents;
  builder.masker.learnContent(content, pair.rulesFor(name).masks, transformed);
  return { own: content.documents, transformed };
}

function summary(builder: ReportBuilder, documents: Slot[]) {
  return documents[0]?.value.kind === 'scalar' ? builder.masker.data(documents[0].value) : 'present';
}

/** A path names things as the destination does, so a source is also looked at through its transforms. */
function valueAt(all: Versions[], at: number, { document, path, name }: Row, pair: ConfiguredPair): Node | undefined {
  const lists = all.flatMap((versions) => (versions ? [versions.own, versions.transformed] : []));
  const model = lists.flatMap((list) => list.filter((slot) => documentLabel(slot, list) === document))[0];
  for (const documents of all[at] ? [all[at].own, all[at].transformed] : []) {
    const slot = model
      ? documents[matchDocuments([model], documents, pair.rulesFor(name), { wholeFiles: false })[0]?.[1] ?? -1]
      : documents[0];
    const [value] = slot ? select(slot.value, parsePath(path)) : [];
    if (value) return value;
  }
  return undefined;
}

/** Pairs that feed one another, upstream first. */
function chainsOf(pairs: ConfiguredPair[]): ConfiguredPair[][] {
  const left = new Set(pairs);
  const follow = (side: string): ConfiguredPair[] =>
    pairs
      .filter((pair) => pair.source === side && left.delete(pair))
      .flatMap((pair) => [pair, ...follow(pair.destination)]);
  const starts = pairs.filter(({ source }) => !pairs.some(({ destination }) => destination === source));
  return [...starts, ...pairs].map(({ source }) => follow(source)).filter((chain) => chain.length > 0);
}
