import type { Slot } from '../formats/tree.ts';
import { containerImage, imageReference } from '../meaning/images.ts';
import { isCollection, scalarsIn, visitOf } from '../paths/walk.ts';

/** An image that an app starts, stops or changes the version of. Each version is a tag or a digest. */
export interface ImageChange {
  image: string;
  old: string[];
  updated: string[];
}

export function imageChanges(before: Slot[], after: Slot[]): ImageChange[] {
  const [had, has] = [versionsByImage(before), versionsByImage(after)];
  return [...new Set([...has.keys(), ...had.keys()])].flatMap((image) => {
    const only = (own: typeof had, other: typeof had) =>
      [...(own.get(image) ?? [])].filter((version) => !other.get(image)?.has(version));
    const [old, updated] = [only(had, has), only(has, had)];
    return old.length + updated.length > 0 ? [{ image, old, updated }] : [];
  });
}

function versionsByImage(resources: Slot[]): Map<string, Set<string>> {
  const found = new Map<string, Set<string>>();
  const values = resources.flatMap((resource) => scalarsIn(visitOf(resource), isCollection));
  for (const reference of values.flatMap((visit) => containerImage(visit) ?? [])) {
    const { repository: image = reference, tag, digest } = imageReference(reference) ?? {};
    const version = [tag, digest].filter(Boolean).join('@') || 'latest';
    found.set(image, (found.get(image) ?? new Set<string>()).add(version));
  }
  return found;
}
