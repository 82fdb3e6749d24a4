import { posix } from 'node:path';
import { resourceName } from '../delta/match/documents.ts';
import type { FilePair } from '../delta/pairing.ts';
import type { FilePlan } from '../delta/plan.ts';
import { AccessError, unlessThrown } from '../errors/errors.ts';
import { textAt, type Slot } from '../formats/tree.ts';
import { isKustomization, kustomizationsIn, referencesUnder } from '../meaning/kubernetes/kustomization.ts';
import { documentsIfReadable } from '../snapshot/contents.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';

/** Folders may list each other. */
const DEEPEST = 12;
export const RESOURCE_KEYS = ['resources', 'bases'];

/** What the destination's files will be after a sync, as far as a Kustomize build cares. */
export class BuildOutlook {
  private readonly deleted = new Set<string>();
  /** The resources of each file that the sync writes. */
  private readonly resources = new Map<string, string[]>();
  private readonly kustomizations = new Map<string, Slot[]>();
  /** Files that keep documents which the source lacks. */
  private readonly withExtras = new Set<string>();
  private readonly declined = new Set<string>();
  /** The destination's files that have no source. */
  private readonly unfed: string[];

  constructor(
    private readonly snapshot: Snapshot,
    files: FilePair[],
  ) {
    this.unfed = files.flatMap(({ path, sourcePath }) => (sourcePath === undefined ? [path] : []));
  }

  /** @param plan undefined if the run leaves the file out */
  note(path: string, plan: FilePlan | undefined): void {
    for (const known of [this.deleted, this.resources, this.kustomizations]) known.delete(path);
    if (plan?.changes.some(({ kept }) => kept === 'declined')) this.declined.add(path);
    if (plan?.extra.length) this.withExtras.add(path);
    if (plan?.action === 'delete') this.deleted.add(path);
    if (plan?.action !== 'add' && plan?.action !== 'change') return;
    this.resources.set(path, resourcesIn(plan.target));
    if (isKustomization(path)) this.kustomizations.set(path, plan.target);
  }

  isDeleted(path: string): boolean {
    return this.deleted.has(path);
  }

  /** Whether a person has left this file, or one in this folder, out of a promotion. */
  isDeclined(path: string): boolean {
    return [...this.declined].some((file) => file === path || isWithin(file, path));
  }

  willExist(path: string): boolean {
    return this.resources.has(path) || (this.kindOf(path) === 'file' && !this.deleted.has(path));
  }

  /** Whether a file, or a folder with its kustomization, will be there as the source's `model` is. */
  willBuild(path: string, model = path): boolean {
    if (this.kindOf(model) === 'file') return this.willExist(path);
    if (kustomizationsIn(model).some((file) => this.kindOf(file))) {
      return kustomizationsIn(path).some((file) => this.willExist(file));
    }
    return this.kindOf(path) !== undefined || [...this.resources.keys()].some((file) => isWithin(file, path));
  }

  /** Whether a file or folder keeps something that the source lacks. One that both have is dropped from a list on purpose. */
  staysAlone(path: string): boolean {
    const stays = (file: string) => this.willExist(file) && /\.(?:ya?ml|json)$/.test(file);
    if (this.kindOf(path) === 'file') return this.unfed.includes(path) && this.willExist(path);
    const isFed = kustomizationsIn(path).some((file) => this.kindOf(file) && !this.unfed.includes(file));
    return !isFed && this.unfed.some((file) => isWithin(file, path) && stays(file));
  }

  /** Whether a file will hold a document that no file of the source puts there. */
  hasOwnDocuments(path: string): boolean {
    return this.withExtras.has(path) || this.staysAlone(path);
  }

  documentsOf(kustomization: string): Slot[] {
    if (this.deleted.has(kustomization)) return [];
    return this.kustomizations.get(kustomization) ?? documentsIfReadable(this.snapshot, kustomization);
  }

  /** The paths that a kustomization will list under some keys. */
  listedBy(kustomization: string, keys?: string[], documents = this.documentsOf(kustomization)): string[] {
    return documents
      .flatMap(({ value }) => referencesUnder(value, keys))
      .map(({ name }) => beside(kustomization, name));
  }

  /** The resources that a kustomization lists before the sync. */
  listedBefore(kustomization: string): string[] {
    return this.listedBy(kustomization, RESOURCE_KEYS, documentsIfReadable(this.snapshot, kustomization));
  }

  /** What a file or folder will add to a build. Two entries of one list must have nothing of this in common. */
  resourcesOf(path: string, depth = 0): string[] {
    if (this.kindOf(path) === 'file' || this.resources.has(path)) {
      return this.resources.get(path) ?? resourcesIn(documentsIfReadable(this.snapshot, path));
    }
    return (depth < DEEPEST ? kustomizationsIn(path) : []).flatMap((file) => {
      const root = this.documentsOf(file)[0]?.value;
      const renaming = ['namespace', 'namePrefix', 'nameSuffix'].map((key) => textAt(root, key) ?? '').join('');
      const listed = this.listedBy(file, RESOURCE_KEYS);
      return listed.flatMap((entry) => this.resourcesOf(entry, depth + 1)).map((id) => id + renaming);
    });
  }

  /** Nothing is known of a path outside the repository. */
  kindOf(path: string): ReturnType<Snapshot['kind']> {
    return unlessThrown(AccessError, () => this.snapshot.kind(path));
  }
}

export function resourcesIn(documents: Slot[]): string[] {
  return documents.flatMap(({ value }) => {
    const name = resourceName(value);
    return name === undefined ? [] : [`${name} ${textAt(value, 'metadata', 'namespace') ?? ''}`];
  });
}

export function isWithin(path: string, folder: string): boolean {
  return path.startsWith(`${folder}/`);
}

export function beside(file: string, name: string): string {
  return posix.join(posix.dirname(file), name);
}
