import { posix } from 'node:path';
import type { FilePair } from '../delta/pairing.ts';
import { remembered } from '../lists/remembered.ts';
import { kustomizationsAbove, secretFilesOf } from '../meaning/kubernetes/kustomization.ts';
import { Cursor } from '../paths/cursor.ts';
import { parsePath } from '../paths/path.ts';
import type { FileRules, MaskRule } from '../paths/rules.ts';
import { documentsIfReadable } from '../snapshot/contents.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';

const masksOf = (...paths: string[]): MaskRule[] => paths.map((path) => ({ path: parsePath(path), reveal: false }));
const MASKS = { whole: masksOf('$'), patches: masksOf('[*].value', 'data', 'stringData') };

/** For each kustomization that has been read, the masks that it gives to files. */
const known = new WeakMap<Snapshot, Map<string, Map<string, MaskRule[]>>>();

/** A file's rules, with a mask if a kustomization in or above its folder, on either side, makes a Secret from it. */
export function withSecretMasks(
  rules: FileRules,
  { path, sourcePath = path }: Pick<FilePair, 'path' | 'sourcePath'>,
  ...snapshots: Snapshot[]
): FileRules {
  const masks = snapshots.flatMap((snapshot) => [...masksOn(snapshot, path), ...masksOn(snapshot, sourcePath)]);
  return masks.length > 0 ? { ...rules, masks: Cursor.start([...rules.masks.rules(), ...new Set(masks)]) } : rules;
}

function masksOn(snapshot: Snapshot, file: string): MaskRule[] {
  const read = remembered(known, snapshot, () => new Map<string, Map<string, MaskRule[]>>());
  return kustomizationsAbove(file).flatMap(
    (kustomization) => remembered(read, kustomization, () => readMasks(snapshot, kustomization)).get(file) ?? [],
  );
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
