import { posix } from 'node:path';
import { textAt } from '../formats/tree.ts';
import { formatPath } from '../paths/path.ts';
import type { Visit } from '../paths/walk.ts';
import { withoutEnvironment } from './environments.ts';
import { ownersOf } from './images.ts';
import type { Version } from './versions.ts';

/** A version, and the value that holds it. */
export interface PlacedVersion extends Version {
  visit: Visit;
}

/** No two things have such a version by chance: a commit, a digest or a time. */
const UNIQUE = /(?=\d*[a-f])[\da-f]{7}|\d{8}/;

/** The image, chart or repository that a version is of, without its registry. Undefined if nothing beside it says. */
export function nameOfThing({ frame, visit }: PlacedVersion): string | undefined {
  const [owner] = ownersOf(visit).values();
  const named =
    visit.scope.parent?.segment?.kind === 'filter' ? visit.scope.parent.segment.filters[0]?.value : undefined;
  const isImageEntry = visit.scope.parent?.parent?.name === 'images';
  const name = frame === '' ? (owner ?? (isImageEntry ? named : undefined)) : frame;
  return name && withoutEnvironment(posix.basename(name));
}

/** @param areInLikeFiles whether the two stand in files that are each other's counterparts */
export function isSameThing(a: PlacedVersion, b: PlacedVersion, areInLikeFiles: boolean): boolean {
  const [ours, theirs] = [nameOfThing(a), nameOfThing(b)];
  if (ours !== undefined && theirs !== undefined) return ours === theirs;
  if (UNIQUE.test(a.text) && a.text === b.text) return true;
  const [x, y] = [a, b].map(({ visit }) => placeOf(visit));
  return x?.path === y?.path && x?.resource === y?.resource && (areInLikeFiles || x?.resource !== undefined);
}

function placeOf(visit: Visit): { path: string; resource: string | undefined } {
  let top = visit;
  while (top.holder) top = top.holder;
  return { path: formatPath(visit.scope.path), resource: textAt(top.node, 'metadata', 'name') };
}
