import type { ConfiguredPair } from '../config/load.ts';
import { componentOf } from '../delta/pairing.ts';
import { stablePath } from '../paths/scope.ts';
import type { Promotion, Stalled } from './plan.ts';

/** Each pair's promotions by its name, or why it could not be planned. */
export type PromotionsByPair = Map<string, (Promotion | Stalled)[] | Error>;

/** How the pairs that a promotion comes after stand. */
export interface Wave {
  /** Those that still have something to carry. */
  awaited: string[];
  /** One of them went without a change that this one carries, which therefore was not tried there. */
  skipped: boolean;
}

export function waveOf(promotion: Promotion, plans: PromotionsByPair): Wave {
  const earlier = (promotion.isBackport ? [] : promotion.pair.promote.after).map((name) => {
    const planned = plans.get(name) ?? [];
    const related =
      planned instanceof Error ? [] : planned.filter((other) => !other.isBackport && isSameService(promotion, other));
    return { name, hasFailed: planned instanceof Error, related };
  });
  const hasLeft = (other: Promotion | Stalled) =>
    'error' in other ||
    other.writes.length > 0 ||
    (other.soaking.length > 0 && soakOf(other.pair) > soakOf(promotion.pair));
  return {
    awaited: earlier.filter(({ hasFailed, related }) => hasFailed || related.some(hasLeft)).map(({ name }) => name),
    skipped: earlier.some(({ related }) =>
      related.some((other) => !('error' in other) && wentWithout(other, promotion)),
    ),
  };
}

/** With a pull request for each component on both sides, one service does not wait for another. */
function isSameService(...both: [Promotion, Promotion | Stalled]): boolean {
  const [a, b] = both.map(({ pair, component }) => component && componentOf(pair, component.split('/')));
  return !a || !b || a === b;
}

function soakOf({ promote }: ConfiguredPair): number {
  return promote.soakSeconds ?? 0;
}

function wentWithout({ left }: Promotion, { carried }: Promotion): boolean {
  return left.some((skipped) =>
    carried.some(({ file, change }) => {
      const [ours, theirs] = [stablePath(change.scope), stablePath(skipped.change.scope)];
      return file.sourcePath === skipped.file.sourcePath && (ours.startsWith(theirs) || theirs.startsWith(ours));
    }),
  );
}
