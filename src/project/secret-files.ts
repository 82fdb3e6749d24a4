import { posix } from 'node:path';
import { Cursor } from '../delta/cursor.ts';
import { kustomizationsAbove, secretFilesOf } from '../delta/kustomization.ts';
import type { FilePair } from '../delta/pairing.ts';
import { parsePath } from '../delta/path.ts';
import type { FileRules, MaskRule } from '../delta/rules.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';
import { documentsIfReadable } from './files.ts';

const masksOf = (...paths: string[]): MaskRule[] => paths.map((path) => ({ path: parsePath(path), reveal: false }));
const MASKS = { whole: masksOf('$'), patches: masksOf('[*].value', 'data', 'stringData') };

/** For each kustomization that has been read, the masks of the files that it names. */
const known = new WeakMap<Snapshot, Map<string, Map<string, MaskRule[]>>>();

/** A file's rules, with a mask if a kustomization in or above its folder, on either side, makes a Secret from it. */
export function withSecretMasks(
  rules: FileRules,
  { path, sourcePath = path }: Pick<FilePair, 'path' | 'sourcePath'>,
  ...snapshots: Snapshot[]
): FileRules {
  const masks = snapshots.flatMap((snapshot) =>
    [path, sourcePath].flatMap((file) =>
      kustomizationsAbove(file).flatMap((kustomization) => masksFrom(snapshot, kustomization).get(file) ?? []),
    ),
  );
  return masks.length > 0 ? { ...rules, masks: Cursor.start([...rules.masks.rules(), ...new Set(masks)]) } : rules;
}

function masksFrom(snapshot: Snapshot, kustomization: string): Map<string, MaskRule[]> {
  const read = known.get(snapshot) ?? new Map<string, Map<string, MaskRule[]>>();
  const masks = read.get(kustomization) ?? readMasks(snapshot, kustomization);
  known.set(snapshot, read.set(kustomization, masks));
  return masks;
}

function readMasks(snapshot: Snapshot, kustomization: string): Map<string, MaskRule[]> {
  const masks = new Map<string, MaskRule[]>();
  for (const { value } of documentsIfReadable(snapshot, kustomization, /secretGenerator|Secret\b/)) {
    const files = secretFilesOf(value);
    for (const kind of ['patches', 'whole'] as const) {
      for (const name of files[kind]) masks.set(posix.join(posix.dirname(kustomization), name), MASKS[kind]);
    }
  }
  return masks;
}
