import { imagePart, type ImagePart } from '../meaning/images.ts';
import { settingAt } from '../meaning/setting.ts';
import type { Scope } from '../paths/scope.ts';
import type { Part } from './review.ts';

/** Set if a part changes one of the settings that together say which image or chart runs. */
export function imagePartOf({ change: { scope }, edit }: Part): ImagePart | undefined {
  return scope.name === undefined || edit ? undefined : imagePart(settingAt(scope.path));
}

/** Such as `imageRepository` and `imageTag` of one mapping, or `IMAGE` and `TAG` of one list of variables. */
export function areOfOneImage(a: Part, b: Part): boolean {
  if (holderOf(a) !== holderOf(b)) return false;
  const [x, y] = [imagePartOf(a), imagePartOf(b)];
  const isCommonRegistry = (part: ImagePart) => part.role === 'registry' && part.image === '';
  return x !== undefined && y !== undefined && (x.image === y.image || isCommonRegistry(x) || isCommonRegistry(y));
}

export function holderOf({ change: { scope } }: Part): Scope | undefined {
  return scope.name === 'value' && scope.parent?.segment?.kind === 'filter' ? scope.parent.parent : scope.parent;
}
