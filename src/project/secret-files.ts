import { posix } from 'node:path';
import type { FilePair } from '../delta/pairing.ts';
import { kustomizationsIn, secretFilesOf } from '../meaning/kubernetes/kustomization.ts';
import { Cursor } from '../paths/cursor.ts';
import { parsePath } from '../paths/path.ts';
import type { FileRules, MaskRule } from '../paths/rules.ts';
import { documentsIfReadable } from '../snapshot/contents.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';

const masksOf = (...paths: string[]): MaskRule[] => paths.map((path) => ({ path: parsePath(path), reveal: false }));
const MASKS = { whole: masksOf('$'), patches: masksOf('[*].value', 'data', 'stringData') };

type MasksByFile = Map<string, MaskRule[]>;

/** For each folder that has been looked at, the masks that the kustomizations in and above it give to files. */
const known = new WeakMap<Snapshot, Map<string, MasksByFile[]>>();

/** A file's rules, with a mask if a kustomization in or above its folder, on either side, makes a Secret from it. */
export function withSecretMasks(
  rules: FileRules,
  { path, sourcePath = path }: Pick<FilePair, 'path' | 'sourcePath'>,
  ...snapshots: Snapshot[]
): FileRules {
  const masks: MaskRule[] = [];
  for (const snapshot of snapshots) {
    for (const file of [path, sourcePath]) {
      for (const byFile of masksAbove(snapshot, file)) masks.push(...(byFile.get(file) ?? []));
    }
  }
  return masks.length > 0 ? { ...rules, masks: Cursor.start([...rules.masks.rules(), ...new Set(masks)]) } : rules;
}

function masksAbove(snapshot: Snapshot, path: string): MasksByFile[] {
  const folder = posix.dirname(path);
  if (folder === path || path === '..' || path.endsWith('/..')) return [];
  const byFolder = known.get(snapshot) ?? new Map<string, MasksByFile[]>();
  known.set(snapshot, byFolder);
  let masks = byFolder.get(folder);
  if (!masks) {
    const own = kustomizationsIn(folder).map((kustomization) => readMasks(snapshot, kustomization));
    masks = [...own.filter(({ size }) => size > 0), ...masksAbove(snapshot, folder)];
    byFolder.set(folder, masks);
  }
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
