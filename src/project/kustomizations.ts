import { posix } from 'node:path';
import { holdWhole, type Reviewed } from '../carry/baseline/replan.ts';
import { withhold, type Part, type Reason } from '../carry/baseline/withhold.ts';
import { BuildOutlook, isWithin, resourcesIn } from '../carry/build-outlook.ts';
import type { Change } from '../delta/change.ts';
import type { FilePair } from '../delta/pairing.ts';
import type { FilePlan } from '../delta/plan.ts';
import { children, textAt, type Slot } from '../formats/tree.ts';
import {
  isKustomization,
  kustomizationsAbove,
  kustomizationsIn,
  referencesIn,
  referencesUnder,
  type FileReference,
} from '../meaning/kubernetes/kustomization.ts';
import { GOES_WITH_DECLINED } from '../report/kept.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';

/** Plans a reviewed file for good. Undefined if the run leaves it out. */
type Planner = (reviewed: Reviewed) => FilePlan | undefined;

const RESOURCE_KEYS = ['resources', 'bases'];
const PATCH_KEYS = ['patches', 'patchesStrategicMerge'];

/**
 * Keeps a pair's kustomizations in step with its files: none may name a file that will be missing, drop one that
 * stays, or get a resource twice. So whatever could cause that is decided last, when the fate of all else is known.
 */
export class Kustomizations {
  private readonly waiting: Reviewed[] = [];
  private readonly outlook: BuildOutlook;

  constructor(
    snapshot: Snapshot,
    files: FilePair[],
    private readonly planner: Planner,
  ) {
    this.outlook = new BuildOutlook(snapshot, files);
  }

  /** Takes note of a file's plan. True if it has to wait for `settle`. */
  defers(reviewed: Reviewed, plan: FilePlan): boolean {
    const { path } = reviewed.file;
    const { action, changes } = plan;
    this.outlook.note(path, plan);
    const gainsDocument = action === 'change' && changes.some(({ scope, from }) => !scope.parent && !from);
    const waits = action === 'delete' || gainsDocument || (isKustomization(path) && ['add', 'change'].includes(action));
    if (waits) this.waiting.push(reviewed);
    return waits;
  }

  /** The files that waited, with whatever would break a build held back. */
  settle(): Reviewed[] {
    // Holding one thing back can strand another, so this goes on until nothing more is held.
    while (this.waiting.filter((item) => this.holdWrites(item)).length > 0 || this.holdDeletions());
    return this.waiting;
  }

  private holdWrites(item: Reviewed): boolean {
    const { file, plan } = item;
    const held =
      plan.source !== undefined &&
      withhold(item, (part, all) =>
        isKustomization(file.path) ? this.entryHazard(file, part, all) : this.documentHazard(file, part.change),
      );
    if (held) this.outlook.note(file.path, this.planner(item));
    return held;
  }

  private entryHazard(file: FilePair, part: Part, all: Part[]): Reason | undefined {
    const rival = file.exists
      ? undefined
      : kustomizationsIn(posix.dirname(file.path)).find(
          (other) => other !== file.path && this.outlook.willExist(other),
        );
    if (rival) return { kept: 'own', note: `its folder has ${posix.basename(rival)} already` };
    const own = this.additionHazard(file, part) ?? this.removalHazard(file, part, false);
    if (own) return own;
    // Where one file takes the place of another, neither half may go alone: a generator would repeat a key, or a resource be lost.
    const isOfGenerator = /Generator$/.test(part.change.scope.parent?.parent?.name ?? '');
    const other = (hazardOf: (other: Part) => Reason | undefined) => all.map(hazardOf).find(Boolean);
    if (isOfGenerator) return other((sibling) => this.removalHazard(file, sibling, false));
    const reason = this.removalHazard(file, part, true);
    return reason && other((sibling) => this.additionHazard(file, sibling)) ? reason : undefined;
  }

  private additionHazard({ path, sourcePath = path }: FilePair, part: Part): Reason | undefined {
    const { outlook } = this;
    for (const { name, written, key } of referencesOf(part).added) {
      const [entry, model] = [beside(path, name), beside(sourcePath, written)];
      if (outlook.kindOf(model) && !outlook.willBuild(entry, model)) {
        if (outlook.isDeclined(entry)) return { kept: 'declined', note: GOES_WITH_DECLINED };
        return { kept: 'needs-value', note: `it names ${name}, which the destination will not have` };
      }
      const twin = RESOURCE_KEYS.includes(key) ? this.twinOf(entry, outlook.resourcesOf(entry), path) : undefined;
      if (twin) return { kept: 'own', note: `${name} repeats a resource of ${twin}, which stays without prune` };
    }
    return undefined;
  }

  /** @param evenIfShared whether a file that the source has too counts */
  private removalHazard({ path }: FilePair, part: Part, evenIfShared: boolean): Reason | undefined {
    const stays = (entry: string) => (evenIfShared ? this.outlook.willBuild(entry) : this.outlook.staysAlone(entry));
    const dropped = referencesOf(part).removed.find(({ name }) => stays(beside(path, name)));
    return dropped && { kept: 'own', note: `${dropped.name} stays in the destination, so it stays listed` };
  }

  private documentHazard({ path }: FilePair, { scope, from, to }: Change): Reason | undefined {
    if (scope.parent || from || !to) return undefined;
    const listing = kustomizationsAbove(path).filter((above) =>
      this.outlook.listedBy(above, RESOURCE_KEYS).includes(path),
    );
    const twin = listing.map((above) => this.twinOf(path, resourcesIn([to]), above)).find(Boolean);
    return twin === undefined ? undefined : { kept: 'own', note: `${twin} has it too, and stays without prune` };
  }

  /** Another entry that will hold one of these resources although the source's does not, as after a rename or a split. */
  private twinOf(entry: string, resources: string[], kustomization: string): string | undefined {
    const { outlook } = this;
    if (resources.length === 0) return undefined;
    const before = this.waiting.find(({ file }) => file.path === kustomization)?.plan.destination?.documents ?? [];
    const dropped = before
      .flatMap(({ value }) => referencesUnder(value, RESOURCE_KEYS))
      .map(({ name }) => beside(kustomization, name));
    const listed = [
      ...outlook.listedBy(kustomization, RESOURCE_KEYS),
      ...dropped.filter((path) => outlook.staysAlone(path)),
    ];
    const twin = listed.find(
      (other) =>
        other !== entry &&
        outlook.hasOwnDocuments(other) &&
        outlook.resourcesOf(other).some((id) => resources.includes(id)),
    );
    return twin && posix.relative(posix.dirname(kustomization), twin);
  }

  private holdDeletions(): boolean {
    const needed = this.waiting.filter(
      ({ file: { path } }) =>
        this.outlook.isDeleted(path) && kustomizationsAbove(path).some((above) => this.needs(above, path)),
    );
    for (const item of needed) {
      holdWhole(item, { kept: 'own', note: 'a kustomization still needs it' });
      this.outlook.note(item.file.path, undefined);
    }
    return needed.length > 0;
  }

  /** An entry needs the file that it names, and all of a folder whose own kustomization would go. A patch needs its target. */
  private needs(kustomization: string, path: string): boolean {
    const { outlook } = this;
    const losesKustomization = (folder: string) => kustomizationsIn(folder).some((file) => outlook.isDeleted(file));
    const isListed = (entry: string) => entry === path || (isWithin(path, entry) && losesKustomization(entry));
    const isPatched = (patch: string) =>
      outlook.staysAlone(patch) && outlook.resourcesOf(patch).some((id) => outlook.resourcesOf(path).includes(id));
    return (
      outlook.listedBy(kustomization).some(isListed) || outlook.listedBy(kustomization, PATCH_KEYS).some(isPatched)
    );
  }
}

/** The files that a part of a change adds to a kustomization, and those that it takes out. */
function referencesOf({ change, piece }: Part): Record<'added' | 'removed', FileReference[]> {
  const { scope, from, to, reorder } = change;
  const within = (slot: Slot | undefined, texts: string[] | undefined) => {
    const nodes =
      slot && texts
        ? children(slot.value)
            .map(({ value }) => value)
            .filter((node) => texts.includes(textAt(node) ?? ''))
        : [slot?.value];
    return reorder ? [] : nodes.flatMap((node) => referencesIn(node, scope.path));
  };
  const [before, after] = [within(from, piece?.removed), within(to, piece?.added)];
  const only = (some: FileReference[], others: FileReference[]) =>
    some.filter(({ name }) => !others.some((other) => posix.normalize(other.name) === posix.normalize(name)));
  // `./a.yaml` in the place of `a.yaml` is two pieces, of which neither adds or drops a file.
  return {
    added: only(after, referencesIn(from?.value, scope.path)),
    removed: only(before, referencesIn(to?.value, scope.path)),
  };
}

function beside(file: string, name: string): string {
  return posix.join(posix.dirname(file), name);
}
