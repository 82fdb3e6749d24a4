import { children, isEntry, type Node, type Slot, textAt } from '../yaml/tree.ts';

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
  for (const reference of resources.flatMap(({ value }) => imagesIn(value))) {
    const [, image = reference, version = 'latest'] = /^([^@]+?)[:@]([^/]+)$/.exec(reference) ?? [];
    found.set(image, (found.get(image) ?? new Set<string>()).add(version));
  }
  return found;
}

function imagesIn(node: Node): string[] {
  return children(node).flatMap((slot) => {
    const isOfContainers =
      isEntry(slot) && /^(?:init)?[cC]ontainers$/.test(slot.key.text) && slot.value.kind === 'list';
    return isOfContainers
      ? children(slot.value).flatMap(({ value }) => textAt(value, 'image') ?? [])
      : imagesIn(slot.value);
  });
}
