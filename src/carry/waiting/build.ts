import { posix } from 'node:path';
import type { Change } from '../../delta/change.ts';
import type { FilePair } from '../../delta/pairing.ts';
import type { FilePlan } from '../../delta/plan.ts';
import type { Slot } from '../../formats/tree.ts';
import {
  isKustomization,
  kustomizationsAbove,
  kustomizationsIn,
  referencesIn,
  type FileReference,
} from '../../meaning/kubernetes/kustomization.ts';
import type { Visit } from '../../paths/walk.ts';
import { beside, isWithin, RESOURCE_KEYS, resourcesIn, type BuildOutlook } from '../build-outlook.ts';
import { valuesOf, writesOf } from '../parts.ts';
import type { Hold, Part, Review } from '../review.ts';
import type { BuildFacts } from './facts.ts';
import { holding, type WaitRule } from './rule.ts';
import { HALF_OF_DECLINED } from './ties.ts';

// A pair's kustomizations stay in step with its files: none may name a file that will be missing, drop one that
// stays, or get a resource twice.

const PATCH_KEYS = ['patches', 'patchesStrategicMerge'];

/** Whether a plan could break a build, so that it must be decided after all other files. */
export function touchesBuild(path: string, { action, changes }: FilePlan): boolean {
  const gainsDocument = action === 'change' && changes.some(({ scope, from }) => !scope.parent && !from);
  return action === 'delete' || gainsDocument || (isKustomization(path) && ['add', 'change'].includes(action));
}

export const breaksBuild: WaitRule<BuildFacts> = (reviews, { outlookAfter }) => {
  const outlook = outlookAfter(reviews);
  return reviews
    .filter(({ plan }) => plan.source)
    .flatMap(writesOfFile)
    .flatMap(({ file, parts }) =>
      holding(parts, (part) =>
        isKustomization(file.path) ? entryHold(outlook, file, part, parts) : documentHold(outlook, file, part.change),
      ),
    );
};

export const isStillNeeded: WaitRule<BuildFacts> = (reviews, { outlookAfter }) => {
  const outlook = outlookAfter(reviews);
  const isNeeded = (path: string) =>
    outlook.isDeleted(path) && kustomizationsAbove(path).some((above) => needs(outlook, above, path));
  return holding(reviews, ({ file }) =>
    isNeeded(file.path) ? { kept: 'own', note: 'a kustomization still needs it' } : undefined,
  );
};

function writesOfFile(review: Review): { file: FilePair; parts: Part[] }[] {
  return writesOf(review).map(({ parts }) => ({ file: review.file, parts }));
}

/** @param all the travelling parts of the same list */
function entryHold(outlook: BuildOutlook, file: FilePair, part: Part, all: Part[]): Hold | undefined {
  const rivals = file.exists ? [] : kustomizationsIn(posix.dirname(file.path));
  const rival = rivals.find((other) => other !== file.path && outlook.willExist(other));
  if (rival) return { kept: 'own', note: `its folder has ${posix.basename(rival)} already` };
  const staysAlone = (path: string) => outlook.staysAlone(path);
  const own = additionHold(outlook, file, part) ?? removalHold(file, part, staysAlone);
  if (own) return own;
  // Where one file takes the place of another, neither half may go alone: a generator would repeat a key, or a resource be lost.
  const isOfGenerator = /Generator$/.test(part.change.scope.parent?.parent?.name ?? '');
  if (isOfGenerator) return all.map((other) => removalHold(file, other, staysAlone)).find(Boolean);
  const hold = removalHold(file, part, (path) => outlook.willBuild(path));
  return hold && all.some((other) => additionHold(outlook, file, other)) ? hold : undefined;
}

function additionHold(outlook: BuildOutlook, { path, sourcePath = path }: FilePair, part: Part): Hold | undefined {
  for (const { name, written, key } of referencesOf(part).added) {
    const [entry, model] = [beside(path, name), beside(sourcePath, written)];
    if (outlook.kindOf(model) && !outlook.willBuild(entry, model)) {
      if (outlook.isDeclined(entry)) return HALF_OF_DECLINED;
      return { kept: 'needs-value', note: `it names ${name}, which the destination will not have` };
    }
    const twin = RESOURCE_KEYS.includes(key) ? twinOf(outlook, entry, outlook.resourcesOf(entry), path) : undefined;
    if (twin) return { kept: 'own', note: `${name} repeats a resource of ${twin}, which stays without prune` };
  }
  return undefined;
}

function removalHold({ path }: FilePair, part: Part, stays: (path: string) => boolean): Hold | undefined {
  const dropped = referencesOf(part).removed.find(({ name }) => stays(beside(path, name)));
  return dropped && { kept: 'own', note: `${dropped.name} stays in the destination, so it stays listed` };
}

function documentHold(outlook: BuildOutlook, { path }: FilePair, { scope, from, to }: Change): Hold | undefined {
  if (scope.parent || from || !to) return undefined;
  const listing = kustomizationsAbove(path).filter((above) => outlook.listedBy(above, RESOURCE_KEYS).includes(path));
  const twin = listing.map((above) => twinOf(outlook, path, resourcesIn([to]), above)).find(Boolean);
  return twin === undefined ? undefined : { kept: 'own', note: `${twin} has it too, and stays without prune` };
}

/** Another entry that will hold one of these resources although the source's does not, as after a rename or a split. */
function twinOf(outlook: BuildOutlook, entry: string, resources: string[], kustomization: string): string | undefined {
  if (resources.length === 0) return undefined;
  const listed = [
    ...outlook.listedBy(kustomization, RESOURCE_KEYS),
    ...outlook.listedBefore(kustomization).filter((path) => outlook.staysAlone(path)),
  ];
  const twin = listed.find(
    (other) =>
      other !== entry &&
      outlook.hasOwnDocuments(other) &&
      outlook.resourcesOf(other).some((id) => resources.includes(id)),
  );
  return twin && posix.relative(posix.dirname(kustomization), twin);
}

/** An entry needs the file that it names, and all of a folder whose own kustomization would go. A patch needs its target. */
function needs(outlook: BuildOutlook, kustomization: string, path: string): boolean {
  const losesKustomization = (folder: string) => kustomizationsIn(folder).some((file) => outlook.isDeleted(file));
  const isListed = (entry: string) => entry === path || (isWithin(path, entry) && losesKustomization(entry));
  const isPatched = (patch: string) =>
    outlook.staysAlone(patch) && outlook.resourcesOf(patch).some((id) => outlook.resourcesOf(path).includes(id));
  return outlook.listedBy(kustomization).some(isListed) || outlook.listedBy(kustomization, PATCH_KEYS).some(isPatched);
}

/** The files that a part adds to a kustomization, and those that it takes out. */
function referencesOf(part: Part): Record<'added' | 'removed', FileReference[]> {
  const { scope, from, to } = part.change;
  const { ours, theirs } = valuesOf(part);
  // `./a.yaml` in the place of `a.yaml` is two edits, of which neither adds or drops a file.
  const onlyIn = (value: Visit | undefined, other: Slot | undefined) => {
    const known = new Set(referencesIn(other?.value, scope.path).map(({ name }) => posix.normalize(name)));
    return referencesIn(value?.node, scope.path).filter(({ name }) => !known.has(posix.normalize(name)));
  };
  return { added: onlyIn(theirs, from), removed: onlyIn(ours, to) };
}
