import { posix } from 'node:path';
import type { Outcome } from '../baseline/outcome.ts';
import { holdWhole, type Reviewed } from '../baseline/replan.ts';
import type { Change } from '../delta/change.ts';
import { resourceName } from '../delta/documents.ts';
import type { Hazard } from '../delta/hazards.ts';
import {
  isKustomization,
  KUSTOMIZATION_FILES,
  kustomizationsAbove,
  referencesIn,
  type Reference,
} from '../delta/kustomization.ts';
import type { FilePair } from '../delta/pairing.ts';
import type { FilePlan } from '../delta/plan.ts';
import { hasSeparateEntries } from '../edits/entries.ts';
import { divideList } from '../edits/list-pieces.ts';
import { AccessError } from '../errors/errors.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';
import { get, textAt, withValue, type Node, type Slot } from '../yaml/tree.ts';
import { documentsIfReadable } from './files.ts';

/** Plans a reviewed file for good. Undefined if the run leaves it out. */
type Planner = (reviewed: Reviewed) => FilePlan | undefined;

/**
 * Keeps a pair's kustomizations in step with its files: none may name a file that will be missing, or drop one that
 * stays. So they, and the files that would be deleted, are decided last, when the fate of all others is known.
 */
export class Kustomizations {
  private readonly waiting = new Map<string, Reviewed>();
  /** The resources of each file that the sync creates. */
  private readonly created = new Map<string, string[]>();
  private readonly deleted = new Set<string>();
  /** The destination's files that have a source. */
  private readonly fed: Set<string>;
  private readonly unfed: string[];

  constructor(
    private readonly snapshot: Snapshot,
    files: FilePair[],
    private readonly planner: Planner,
  ) {
    this.fed = new Set(files.flatMap(({ path, sourcePath }) => (sourcePath === undefined ? [] : [path])));
    this.unfed = files.map(({ path }) => path).filter((path) => !this.fed.has(path));
  }

  /** Takes note of a file's plan. True if it has to wait for `settle`. */
  defers(reviewed: Reviewed, plan: FilePlan): boolean {
    const { path } = reviewed.file;
    this.note(path, plan);
    const waits = plan.action === 'delete' || (isKustomization(path) && ['add', 'change'].includes(plan.action));
    if (waits) this.waiting.set(path, reviewed);
    return waits;
  }

  /** The files that waited, with whatever would break a build held back. */
  settle(): Reviewed[] {
    // Holding one thing back can strand another, so this goes on until nothing more is held.
    const all = [...this.waiting.values()];
    while (all.filter((item) => this.holdEntries(item)).length > 0 || this.holdDeletions(all));
    return all;
  }

  private note(path: string, plan: FilePlan | undefined): void {
    if (plan?.action === 'add') this.created.set(path, resourcesIn(plan.target));
    else this.created.delete(path);
    if (plan?.action === 'delete') this.deleted.add(path);
    else this.deleted.delete(path);
  }

  private holdEntries(item: Reviewed): boolean {
    if (!isKustomization(item.file.path) || !item.plan.source) return false;
    const held = item.plan.changes.filter((change) => {
      const [first, ...others] = item.outcomes.get(change) ?? [{}];
      const outcomes = first && !(first.kept ?? change.kept) && this.narrowed(item.file, change, first);
      if (outcomes) item.outcomes.set(change, [...outcomes, ...others]);
      return outcomes;
    });
    if (held.length > 0) this.note(item.file.path, this.planner(item));
    return held.length > 0;
  }

  /** What becomes of a change that would travel. Undefined if it can. */
  private narrowed(
    file: FilePair,
    { scope, from, to: wanted, reorder }: Change,
    outcome: Outcome,
  ): Outcome[] | undefined {
    const to = outcome.to ?? wanted;
    const hazardOf = (old: Node | undefined, value: Node | undefined) =>
      this.hazardOf(file, referencesIn(old, scope.path), referencesIn(value, scope.path));
    const hazard = reorder ? undefined : hazardOf(from?.value, to?.value);
    if (!hazard) return undefined;
    const [ours, theirs] = [from?.value, to?.value];
    if (!from || !to || !hasSeparateEntries(ours, scope) || !hasSeparateEntries(theirs, scope)) {
      return [{ ...outcome, ...hazard }];
    }
    const { pieces, apply } = divideList(ours, theirs, scope, () => false);
    const judged = pieces.map((piece) => ({ piece, hazard: hazardOf(ours, apply([piece])) }));
    const safe = judged.flatMap(({ piece, hazard }) => (hazard ? [] : [piece]));
    const merged = safe.length > 0 && safe.length < pieces.length ? apply(safe) : undefined;
    if (!merged) return [{ ...outcome, ...hazard }];
    const part = (some: typeof pieces) => ({ source: to, gaps: some.flatMap(({ gaps }) => gaps) });
    return [
      { ...outcome, to: withValue(from, merged), pieces: part(safe) },
      ...judged.flatMap(({ piece, hazard }) => (hazard ? [{ ...outcome, ...hazard, to, pieces: part([piece]) }] : [])),
    ];
  }

  private hazardOf(file: FilePair, before: Reference[], after: Reference[]): Hazard | undefined {
    const beside = (path: string, name: string) => posix.join(posix.dirname(path), name);
    const only = (some: Reference[], others: Reference[]) =>
      some.filter(({ name }) => !others.some((other) => posix.normalize(other.name) === posix.normalize(name)));
    for (const { name, written } of only(after, before)) {
      const path = beside(file.path, name);
      const model = beside(file.sourcePath ?? file.path, written);
      if (this.kindOf(model) && !this.willBuild(path, model)) {
        return { kept: 'needs-value', note: `it names ${name}, which the destination will not have` };
      }
      const twin = this.twinOf(path, file);
      if (twin) return { kept: 'own', note: `${name} repeats a resource of ${twin}, which stays without prune` };
    }
    const dropped = only(before, after).find(({ name }) => this.staysAlone(beside(file.path, name)));
    return dropped && { kept: 'own', note: `${dropped.name} stays in the destination, so it stays listed` };
  }

  /** Whether a file, or a folder with its kustomization, will be there as the source's `model` is. */
  private willBuild(path: string, model: string): boolean {
    if (this.kindOf(model) === 'file') return this.willExist(path);
    const inside = (folder: string) => KUSTOMIZATION_FILES.map((name) => posix.join(folder, name));
    if (inside(model).some((file) => this.kindOf(file))) return inside(path).some((file) => this.willExist(file));
    return this.kindOf(path) !== undefined || [...this.created.keys()].some((file) => isWithin(file, path));
  }

  private willExist(path: string): boolean {
    return this.created.has(path) || (this.kindOf(path) === 'file' && !this.deleted.has(path));
  }

  /** Whether the source has no such file or folder, and the destination keeps it. One that both have is dropped on purpose. */
  private staysAlone(path: string): boolean {
    const stays = (file: string) => this.willExist(file) && !this.fed.has(file) && this.unfed.includes(file);
    return stays(path) || KUSTOMIZATION_FILES.some((name) => stays(posix.join(path, name)));
  }

  /** A file that stays listed and holds a resource of a newly listed one, as the old name of a renamed file does. */
  private twinOf(path: string, { path: kustomization }: FilePair): string | undefined {
    const fresh = this.created.get(path) ?? resourcesIn(documentsIfReadable(this.snapshot, path));
    if (fresh.length === 0) return undefined;
    const folder = posix.dirname(kustomization);
    const listed = documentsIfReadable(this.snapshot, kustomization).flatMap(({ value }) =>
      referencesIn(get(value, 'resources'), [{ kind: 'key', key: 'resources' }]),
    );
    return listed.find(({ name }) => {
      const old = posix.join(folder, name);
      return (
        this.staysAlone(old) && resourcesIn(documentsIfReadable(this.snapshot, old)).some((id) => fresh.includes(id))
      );
    })?.name;
  }

  private holdDeletions(all: Reviewed[]): boolean {
    const lists = new Map<string, string[]>();
    const listedBy = (kustomization: string) => {
      const listed = lists.get(kustomization) ?? this.listedAfterSync(kustomization);
      lists.set(kustomization, listed);
      return listed;
    };
    // An entry needs the file that it names, and all of a folder whose own kustomization would go.
    const needs = (entry: string, path: string) =>
      entry === path ||
      (isWithin(path, entry) && KUSTOMIZATION_FILES.some((name) => this.deleted.has(`${entry}/${name}`)));
    const needed = all.filter(
      ({ file: { path } }) =>
        this.deleted.has(path) &&
        kustomizationsAbove(path).some((above) => listedBy(above).some((entry) => needs(entry, path))),
    );
    for (const item of needed) {
      holdWhole(item, { kept: 'own', note: 'a kustomization still lists it' });
      this.deleted.delete(item.file.path);
    }
    return needed.length > 0;
  }

  private listedAfterSync(kustomization: string): string[] {
    if (this.deleted.has(kustomization)) return [];
    const waiting = this.waiting.get(kustomization);
    const documents = (waiting && this.planner(waiting)?.target) ?? documentsIfReadable(this.snapshot, kustomization);
    const references = documents.flatMap(({ value }) => referencesIn(value));
    return references.map(({ name }) => posix.join(posix.dirname(kustomization), name));
  }

  /** Nothing is known of a path outside the repository. */
  private kindOf(path: string): ReturnType<Snapshot['kind']> {
    try {
      return this.snapshot.kind(path);
    } catch (error) {
      if (error instanceof AccessError) return undefined;
      throw error;
    }
  }
}

function resourcesIn(documents: Slot[]): string[] {
  return documents.flatMap(({ value }) => {
    const name = resourceName(value);
    return name === undefined ? [] : [`${name} ${textAt(value, 'metadata', 'namespace') ?? ''}`];
  });
}

function isWithin(path: string, folder: string): boolean {
  return path.startsWith(`${folder}/`);
}
