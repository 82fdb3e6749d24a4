import { mayBeAccessOrData } from '../meaning/access.ts';
import { listsDeployed } from '../meaning/kubernetes/kustomization.ts';
import { settingAt } from '../meaning/setting.ts';
import { meaningOf } from '../meaning/value.ts';
import { mayHoldVersion } from '../meaning/versions.ts';
import { scalarsIn, type Visit } from '../paths/walk.ts';

/**
 * Whether a value holds something that no suggested `skipPath` may hide: a version, the address of a database
 * or broker, who has access, or a kustomization's resources and patches.
 * @param from how many segments at the start of the path say nothing about that
 */
export function mustBeReviewed(visit: Visit, from: number): boolean {
  const [top, second] = visit.scope.path;
  const isList = second ? second.kind !== 'key' : visit.node.kind === 'list';
  if (top?.kind === 'key' && listsDeployed(top.key) && isList) return true;
  return scalarsIn(visit).some((inner) => {
    const { path } = inner.scope;
    if (mayHoldVersion(settingAt(path)) || meaningOf(inner).versions.length > 0) return true;
    return mayBeAccessOrData(inner.node, path.slice(from));
  });
}
