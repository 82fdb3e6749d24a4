import { posix } from 'node:path';
import { ToolError } from '../errors/errors.ts';
import { readContent } from '../formats/content.ts';
import { isKustomization, KUSTOMIZATION_FILES } from '../meaning/kubernetes/kustomization.ts';
import { keysOf } from '../paths/path.ts';
import { isCollection, scalarsIn, visitOf, type Visit } from '../paths/walk.ts';
import { isOutside, type Snapshot } from '../snapshot/snapshot.ts';

/** Keys under which a kustomization, or a transformer's config, names other files. */
export const REFERENCES = new Set(
  'resources bases components crds configurations generators transformers validators patchesStrategicMerge path paths files envs env targetFilePath valuesFile additionalValuesFiles'.split(
    ' ',
  ),
);
/** Keys that name plugin configs, which can themselves name files. */
const PLUGIN_KEYS = new Set(['generators', 'transformers', 'validators']);
const REMOTE = /:\/\/|^git[@:]|^github\.com[/:]|^\w[\w.-]*@[\w.-]+:/i;

export interface Overlay {
  /** Every path that the build would read, present or not. */
  paths: Set<string>;
  remote: string[];
  /** The kustomizations among them that exist. */
  kustomizations: string[];
}

/** A file that is searched for references. */
interface Referrer {
  file: string;
  /** The folder that its references are relative to. */
  folder: string;
  /** Whether everything that it names is a plugin config, as in a kustomization listed under `transformers`. */
  namesPluginConfigs: boolean;
}

/** Follows a kustomization's references, so that only these files need copying or watching. */
export function overlayOf(snapshot: Snapshot, root: string): Overlay {
  const walker = new OverlayWalker(snapshot, root);
  walker.visit(root, root, false);
  return walker.overlay;
}

class OverlayWalker {
  readonly overlay: Overlay = { paths: new Set(), remote: [], kustomizations: [] };

  constructor(
    private readonly snapshot: Snapshot,
    private readonly root: string,
  ) {}

  visit(path: string, from: string, isPluginConfig: boolean): void {
    if (isOutside(path) && !isOutside(this.root)) {
      throw new ToolError('tool-failed', `${from} refers to ${path}, which is outside the repository.`);
    }
    if (this.snapshot.kind(path) === 'folder') {
      for (const name of KUSTOMIZATION_FILES) {
        this.scanFile({ file: posix.join(path, name), folder: path, namesPluginConfigs: isPluginConfig });
      }
    } else if (isPluginConfig) this.scanFile({ file: path, folder: posix.dirname(from), namesPluginConfigs: false });
    else this.overlay.paths.add(path);
  }

  private scanFile(referrer: Referrer): void {
    const { file } = referrer;
    if (this.overlay.paths.has(file)) return;
    this.overlay.paths.add(file);
    if (this.snapshot.kind(file) !== 'file') return;
    if (isKustomization(file)) this.overlay.kustomizations.push(file);
    this.scanDocuments(this.snapshot.read(file), referrer);
  }

  private scanDocuments(bytes: Buffer, referrer: Referrer): void {
    // A chart's own values may have any keys.
    const enters = (visit: Visit) => isCollection(visit) && visit.scope.name !== 'valuesInline';
    const { documents } = readContent(referrer.file, bytes);
    for (const { node, scope } of documents.flatMap((document) => scalarsIn(visitOf(document), enters))) {
      const key = keysOf(scope.path).at(-1) ?? '';
      if (node.text.includes('\n')) {
        // A plugin config can be written inline, in place of a path.
        if (PLUGIN_KEYS.has(key)) {
          this.scanDocuments(Buffer.from(node.text), { ...referrer, namesPluginConfigs: false });
        }
      } else if (REFERENCES.has(key) && node.type === 'string') this.follow(node.text, key, referrer);
    }
  }

  private follow(reference: string, key: string, { file, folder, namesPluginConfigs }: Referrer): void {
    // A generator's `files` may be written as `key=path`.
    const name = key === 'files' ? reference.replace(/^[^=]*=/, '') : reference;
    if (REMOTE.test(name)) {
      this.overlay.remote.push(name);
      return;
    }
    // A `path` that begins with a slash names a field, as in a JSON patch, and not a file.
    if (key === 'path' && name.startsWith('/')) return;
    const path = name.startsWith('/') ? name : posix.join(folder, name).replace(/\/$/, '');
    this.visit(path, file, namesPluginConfigs || PLUGIN_KEYS.has(key));
  }
}
