import { posix } from 'node:path';
import type { ConfiguredPair } from '../../config/load.ts';
import { documentLabel, findDocument } from '../../delta/match/documents.ts';
import { expectedSource, fansOut, fill, regionOf, starsIn, type FilePair } from '../../delta/pairing.ts';
import { wantedDocuments } from '../../delta/plan.ts';
import { fileOf } from '../../formats/part-path.ts';
import type { Node, Slot } from '../../formats/tree.ts';
import { collect } from '../../lists/collect.ts';
import { isContainer, Spelled } from '../../mask/data.ts';
import { settingAt, type Setting } from '../../meaning/setting.ts';
import { versionsIn } from '../../meaning/versions.ts';
import { parsePath } from '../../paths/path.ts';
import { select } from '../../paths/walk.ts';
import { withSecretMasks } from '../../project/secret-files.ts';
import type { ReportBuilder } from '../../report/builder.ts';
import { rowsOf, type Matrix, type Row } from '../../report/model.ts';
import { contentAt } from '../../snapshot/contents.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';

/** One step of a chain such as dev → uat → prod. */
interface ChainStep {
  pair: ConfiguredPair;
  files: FilePair[];
  rows: Row[];
}

interface Environment {
  name: string;
  /** Its folder or file, as a pair's `source` or `destination` gives it. */
  side: string;
  /** The pair that promotes from it. The last of a chain has none. */
  asSource: ConfiguredPair | undefined;
}

/** One file's path in each environment, by the environment's `side`. */
type Copies = Map<string, string>;

interface Difference {
  pair: ConfiguredPair;
  row: Row;
  copies: Copies;
}

/** One environment's documents of a file, as written and as its transforms would promote them. */
interface SideDocuments {
  own: Slot[];
  transformed: Slot[];
}

interface MatrixContext {
  snapshot: Snapshot;
  builder: ReportBuilder;
}

/** A row for each setting that differs, and a column for each environment of the chain, with the value that it really has. */
export function buildMatrices(
  snapshot: Snapshot,
  files: Map<ConfiguredPair, FilePair[]>,
  builder: ReportBuilder,
): Matrix[] {
  const steps = [...files].flatMap(([pair, paired]) =>
    byRegion({ pair, files: paired, rows: rowsOf(builder.pair(pair)) }),
  );
  return chainsOf(steps).map((chain) => buildMatrix({ snapshot, builder }, chain));
}

/** Each region of a pair that fans out is an environment of its own. */
function byRegion(step: ChainStep): ChainStep[] {
  const { pair } = step;
  if (!fansOut(pair)) return [step];
  const component = Array<string>(starsIn(pair.source)).fill('*');
  return collect(step.files, ({ bound }) => regionOf(pair, bound)).map((files) => {
    const { bound } = files[0];
    const destination = fill(pair.destination, [...component, ...bound.slice(component.length)]);
    const paths = new Set(files.map(({ path }) => path));
    return {
      pair: {
        ...pair,
        destination,
        label: `${pair.label}/${regionOf(pair, bound)}`,
      },
      files,
      rows: step.rows.filter(({ file }) => paths.has(file)),
    };
  });
}

/** Groups the pairs that feed one another, upstream first. */
function chainsOf(steps: ChainStep[]): ChainStep[][] {
  const unused = new Set(steps);
  const follow = (side: string): ChainStep[] =>
    steps
      .filter((step) => step.pair.source === side && unused.delete(step))
      .flatMap((step) => [step, ...follow(step.pair.destination)]);
  const starts = steps.filter(({ pair }) => !steps.some((other) => other.pair.destination === pair.source));
  // Pairs that form a cycle have no start, so every pair is tried as one afterwards.
  return [...starts, ...steps].map(({ pair }) => follow(pair.source)).filter((chain) => chain.length > 0);
}

function buildMatrix(context: MatrixContext, chain: ChainStep[]): Matrix {
  const environments = environmentsOf(chain.map(({ pair }) => pair));
  const copiesByPath = copiesOfFiles(chain);
  const differences = chain.flatMap(({ pair, rows }) =>
    rows.filter((row) => row.status !== 'accepted').map((row) => ({ pair, row, copies: copiesByPath.get(row.file)! })),
  );
  const byFile = collect(differences, ({ copies }) => [...copies.values()][0]!);
  context.snapshot.preload(byFile.flatMap(([{ copies }]) => [...copies.values()]));
  const rows = byFile.flatMap((inFile) => rowsOfFile(context, environments, inFile));
  return {
    environments: environments.map(({ name }) => name),
    rows: [...rows.filter(({ standing }) => !standing), ...rows.filter(({ standing }) => standing)],
  };
}

function environmentsOf(pairs: ConfiguredPair[]): Environment[] {
  const ends = pairs.flatMap(({ source, sourceName, destination, label }) => [
    { side: source, name: sourceName },
    { side: destination, name: label },
  ]);
  return collect(ends, ({ side }) => side).map(([{ side, name }]) => ({
    name: pairs.find(({ destination }) => destination === side)?.label ?? name,
    side,
    asSource: pairs.find(({ source }) => source === side),
  }));
}

/** Looks up all the copies of a file by the path of any one of them. */
function copiesOfFiles(chain: ChainStep[]): Map<string, Copies> {
  const byPath = new Map<string, Copies>();
  for (const { pair, files } of chain) {
    for (const file of files) {
      const source = expectedSource(pair, file) ?? file.path;
      const copies = byPath.get(source) ?? new Map<string, string>();
      copies.set(pair.source, source).set(pair.destination, file.path);
      byPath.set(source, copies).set(file.path, copies);
    }
  }
  return byPath;
}

function rowsOfFile(
  context: MatrixContext,
  environments: Environment[],
  differences: [Difference, ...Difference[]],
): Matrix['rows'] {
  const { builder } = context;
  const [first] = differences;
  const columns = environments.map((environment) => ({
    ...environment,
    version: readVersion(context, environment, first),
  }));
  const allDocuments = columns.flatMap(({ version }) => (version ? [version.own, version.transformed] : []));
  const name = displayName(first);

  return collect(differences, ({ row }) => `${row.document}\0${row.path}`).map((ofSetting) => {
    const { row } = ofSetting[0];
    const isWholeFile = row.path === '$' && row.document === undefined;
    const document = findLabelled(allDocuments, row.document);
    const valueOf = (version: SideDocuments) =>
      isWholeFile ? summary(builder, version.own) : builder.masker.data(valueIn(version, document, row, first.pair));
    // An unnamed item may stand elsewhere in the source, so the value that was compared is shown for it.
    const byPosition = (side: string) => {
      const found = /\[\d+\]/.test(row.path) ? ofSetting.find(({ pair }) => pair.source === side) : undefined;
      return found && { value: found.row.updated };
    };
    const cells = columns.map(({ side, version }) => ({
      ...(byPosition(side) ?? { value: version && valueOf(version) }),
      waiting: ofSetting.some((found) => found.pair.destination === side && found.row.status === 'planned'),
    }));
    const standing = ofSetting.every((found) => found.row.status === 'standing') || undefined;
    const setting = settingAt(parsePath(row.path));
    const isVersion =
      cells.some(
        ({ value }) =>
          !isContainer(value) && isOneRelease(String(value instanceof Spelled ? value.text : value), setting),
      ) || undefined;
    return { name, service: row.service, document: row.document, path: row.path, cells, standing, isVersion };
  });
}

function isOneRelease(text: string, setting: Setting): boolean {
  return !/\s/.test(text) && versionsIn(text, setting).some(({ isRelease }) => isRelease);
}

/** Where each environment names the file differently, as in `web/values-uat.yaml`, its folder names the row. */
function displayName({ row, copies }: Difference): string {
  const fileNames = new Set([...copies.values()].map((path) => posix.basename(fileOf(path))));
  return fileNames.size > 1 && row.name.includes('/') ? posix.dirname(row.name) : row.name;
}

function readVersion(
  { snapshot, builder }: MatrixContext,
  { side, asSource }: Environment,
  { pair, row, copies }: Difference,
): SideDocuments | undefined {
  const path = copies.get(side);
  if (path === undefined || snapshot.kind(path) !== 'file') return undefined;
  const content = contentAt(snapshot, path);
  const { masks } = withSecretMasks(pair.rulesFor(row.name), { path, sourcePath: row.file }, snapshot);
  builder.masker.learnContent(content, masks);
  const transformed = asSource ? wantedDocuments(content, asSource.rulesFor(row.name)) : content.documents;
  builder.masker.learnContent(content, masks, transformed);
  return { own: content.documents, transformed };
}

function summary(builder: ReportBuilder, documents: Slot[]) {
  return documents[0]?.value.kind === 'scalar' ? builder.masker.data(documents[0].value) : 'present';
}

function findLabelled(files: Slot[][], label: string | undefined): Slot | undefined {
  if (label === undefined) return undefined;
  return files.flatMap((documents) => documents.filter((slot) => documentLabel(slot, documents) === label))[0];
}

/** A row's path names list items as the destination does, so a source is also searched after its transforms. */
function valueIn(version: SideDocuments, document: Slot | undefined, row: Row, pair: ConfiguredPair): Node | undefined {
  for (const documents of [version.own, version.transformed]) {
    const slot = document
      ? findDocument(document, documents, pair.rulesFor(row.name), { wholeFiles: false })
      : documents[0];
    const [value] = slot ? select(slot.value, parsePath(row.path)) : [];
    if (value) return value;
  }
  return undefined;
}
