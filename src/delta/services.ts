import type { Slot } from '../formats/tree.ts';
import type { ServicePlace } from '../meaning/services.ts';
import type { Scope } from '../paths/scope.ts';
import { resourceName } from './match/documents.ts';
import type { FilePair } from './pairing.ts';

/** A place in a pair's file, as far as it tells which service is meant. */
export function servicePlace(
  { component, path, name }: Pick<FilePair, 'component' | 'path' | 'name'>,
  { scope, root }: { scope: Scope; root: Slot | undefined },
): ServicePlace {
  return { component, file: path, name, resource: root && resourceName(root.value), path: scope.path };
}
