import { servicePlace } from '../delta/services.ts';
import { textAt } from '../formats/tree.ts';
import { isKustomization } from '../meaning/kubernetes/kustomization.ts';
import { belongsTo } from '../meaning/services.ts';
import { Scope } from '../paths/scope.ts';
import { valuesOf } from './parts.ts';
import type { Part, Review } from './review.ts';

/** Whether a part is one of some services'. With no service named, every part is. */
export function isOfServices(services: string[], { file }: Pick<Review, 'file'>, part: Part | undefined): boolean {
  const place = servicePlace(file, part?.change ?? { scope: Scope.TOP, root: undefined });
  if (services.length === 0 || services.some((service) => belongsTo(service, place))) return true;
  // A kustomization's entry goes with the service whose file it names.
  const { ours, theirs } = part && isKustomization(file.path) && !file.component ? valuesOf(part) : {};
  const name = textAt((theirs ?? ours)?.node) ?? textAt((theirs ?? ours)?.node, 'path');
  return name !== undefined && services.some((service) => belongsTo(service, { ...place, name, path: [] }));
}
