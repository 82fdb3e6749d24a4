import { posix } from 'node:path';
import { readContent } from '../delta/content.ts';
import { ToolError } from '../errors/errors.ts';
import { isOutside, type Snapshot } from '../snapshot/snapshot.ts';
import { children, type Node } from '../yaml/tree.ts';
import type { Tools } from './tools.ts';

const FILE_NAMES = ['kustomization.yaml', 'kustomization.yml', 'Kustomization'];
/** Keys under which a kustomization, or a transformer's config, names other files. */
const REFERENCES = new Set(
  'resources bases components crds configurations generators transformers validators patchesStrategicMerge path paths files envs env targetFilePath'.split(
    ' ',
  ),
);
const CONFIGS = new Set(['generators', 'transformers', 'validators']);

export interface Overlay {
  /** Every path that the build would read, present or not. */
  paths: Set<string>;
  remote: string[];
}

/** Follows a kustomization's references, so that only these files need copying or watching. */
export function overlayOf(snapshot: Snapshot, root: string): Overlay {
  const overlay: Overlay = { paths: new Set(), remote: [] };
  const visit = (path: string, isConfig: boolean, from: string) => {
    if (isOutside(path) && !isOutside(root)) {
      throw new ToolError('tool-failed', `${from} refers to ${path}, which is outside the repository.`);
    }
    if (snapshot.kind(path) === 'folder') {
      return FILE_NAMES.forEach((name) => read(posix.join(path, name), path, isConfig));
    }
    if (isConfig) read(path, posix.dirname(from), false);
    overlay.paths.add(path);
  };
  const read = (path: string, folder: string, holdsConfigs: boolean) => {
    if (overlay.paths.has(path)) return;
    overlay.paths.add(path);
    if (snapshot.kind(path) === 'file') {
      for (const { value } of readContent(path, snapshot.read(path)).documents) {
        scan(value, '', path, folder, holdsConfigs);
      }
    }
  };
  const scan = (node: Node, key: string, file: string, folder: string, holdsConfigs: boolean) => {
    if (node.kind === 'map') {
      for (const [name, entry] of node.entries) scan(entry.value, name, file, folder, holdsConfigs);
    } else if (node.kind === 'list') {
      for (const item of children(node)) scan(item.value, key, file, folder, holdsConfigs);
    } else if (CONFIGS.has(key) && node.text.includes('\n')) {
      for (const { value } of readContent(file, Buffer.from(node.text)).documents) scan(value, '', file, folder, false);
    } else if (REFERENCES.has(key) && node.type === 'string' && !node.text.includes('\n')) {
      const name = key === 'files' ? node.text.replace(/^[^=]*=/, '') : node.text;
      if (/:\/\/|^git[@:]|^github\.com[/:]|^\w[\w.-]*@[\w.-]+:/i.test(name)) overlay.remote.push(name);
      // An absolute `path` is a field's, as in a JSON patch.
      else if (!(key === 'path' && name.startsWith('/'))) {
        visit(
          name.startsWith('/') ? name : posix.join(folder, name).replace(/\/$/, ''),
          holdsConfigs || CONFIGS.has(key),
          file,
        );
      }
    }
  };
  visit(root, false, root);
  return overlay;
}

export function buildOverlay(snapshot: Snapshot, root: string, tools: Tools, trusted: boolean): Promise<string> {
  const { paths, remote } = overlayOf(snapshot, root);
  if (!trusted && remote[0]) {
    throw new ToolError(
      'tool-failed',
      `this needs ${remote[0]} from the network, which untrusted content may not ask for. Make the change on a branch of this repository.`,
    );
  }
  const present = [...paths].filter((path) => snapshot.kind(path) === 'file');
  snapshot.preload(present);
  const cwd = tools.folderWith(new Map(present.map((path) => [path, snapshot.read(path)])));
  return tools.kustomize(`./${root}`, { cwd, network: trusted ? 'open' : 'none' });
}
