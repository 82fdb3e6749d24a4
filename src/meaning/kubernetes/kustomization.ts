import { posix } from 'node:path';
import { children, get, textAt, type Node, type Scalar } from '../../formats/tree.ts';
import { keysOf, type Segment } from '../../paths/path.ts';
import { Scope } from '../../paths/scope.ts';
import { isCollection, scalarsIn, visitOf } from '../../paths/walk.ts';

export const KUSTOMIZATION_FILES = ['kustomization.yaml', 'kustomization.yml', 'Kustomization'];

/** The keys under which a kustomization names files and folders. A list's entries count as its key's. */
const FILE_KEYS = new RegExp(
  `^(?:${[
    'resources|bases|components|crds|configurations|generators|transformers|validators|patchesStrategicMerge',
    'patches|(?:patches|patchesJson6902|replacements|openapi) path',
    '(?:configMap|secret)Generator (?:files|envs?)',
    'helmCharts (?:valuesFile|additionalValuesFiles)',
  ].join('|')})$`,
);

/** A file or folder that a kustomization names. */
export interface FileReference {
  /** Relative to the kustomization's folder. */
  name: string;
  /** The same before transforms. */
  written: string;
  /** The top-level key that it stands under. */
  key: string;
}

export function isKustomization(path: string): boolean {
  return KUSTOMIZATION_FILES.includes(posix.basename(path));
}

/** The kustomizations that may stand in a file's folder and in those above it. */
export function kustomizationsAbove(path: string): string[] {
  return foldersAbove([path]).flatMap(kustomizationsIn);
}

/** The folders that hold any of these paths, at any depth, each once. */
export function foldersAbove(paths: string[]): string[] {
  const folders = new Set<string>();
  for (let path of paths) {
    for (let folder = posix.dirname(path); folder !== path && !folders.has(folder); folder = posix.dirname(path)) {
      if (path === '..' || path.endsWith('/..')) break;
      folders.add((path = folder));
    }
  }
  return [...folders];
}

export function kustomizationsIn(folder: string): string[] {
  return KUSTOMIZATION_FILES.map((name) => posix.join(folder, name));
}

/** The local files and folders that a whole kustomization names, or only those under some of its keys. */
export function referencesUnder(kustomization: Node, keys?: string[]): FileReference[] {
  return referencesIn(kustomization).filter(({ key }) => !keys || keys.includes(key));
}

/** The local files and folders that a part of a kustomization names. */
export function referencesIn(part: Node | undefined, path: Segment[] = []): FileReference[] {
  return (part ? scalarsIn(visitOf(part, Scope.at(path)), isCollection) : []).flatMap(({ node, scope }) => {
    const keys = keysOf(scope.path);
    const isLocal = node.type === 'string' && !/\n|:\/\/|^\/|^$/.test(node.text) && FILE_KEYS.test(keys.join(' '));
    return isLocal ? [{ name: fileName(node), written: fileName(node.base ?? node), key: keys[0] ?? '' }] : [];
  });
}

/** The files that a kustomization makes Secrets from, and those with which it patches one. */
export function secretFilesOf(kustomization: Node): { whole: string[]; patches: string[] } {
  const namesUnder = (key: string, nodes: Node[]) =>
    nodes.flatMap((node) => referencesIn(node, [{ kind: 'key', key }])).map(({ name }) => name);
  const itemsOf = (key: string) => {
    const list = get(kustomization, key);
    return list ? children(list).map(({ value }) => value) : [];
  };
  const isOfSecret = (patch: Node) => textAt(patch, 'target', 'kind') === 'Secret';
  return {
    whole: namesUnder('secretGenerator', itemsOf('secretGenerator')),
    patches: ['patches', 'patchesJson6902'].flatMap((key) => namesUnder(key, itemsOf(key).filter(isOfSecret))),
  };
}

/** A generator's `files` may be written as `key=path`. */
function fileName({ text }: Scalar): string {
  return text.replace(/^[\w.-]+=/, '').replace(/(?<=.)\/$/, '');
}

/** Whether a list under this key of a kustomization says what is deployed. */
export function listsDeployed(key: string): boolean {
  return /^(?:resources|bases|components|patches\w*)$/.test(key);
}
