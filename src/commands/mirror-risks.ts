import type { ConfiguredPair } from '../config/load.ts';
import type { Change } from '../delta/change.ts';
import { visitAt } from '../delta/match/locate.ts';
import { fingerprint } from '../formats/equal.ts';
import { hasWhole } from '../meaning/identifiers.ts';
import { meaningOf } from '../meaning/value.ts';
import { scalarsIn } from '../paths/walk.ts';
import type { Planned } from '../project/planning.ts';
import type { ReportWarning } from '../report/model.ts';
import { plural } from '../report/text.ts';

/** Counts what a sync would destroy in the pairs that have no baseline. */
export class MirrorRisks {
  private readonly counts = new Map<ConfiguredPair, { removals: number; ids: number }>();

  see({ plan }: Planned, pair: ConfiguredPair): void {
    if (pair.settings.baseline !== undefined) return;
    const written = plan.changes.filter(({ kept }) => !kept);
    const { removals = 0, ids = 0 } = this.counts.get(pair) ?? {};
    this.counts.set(pair, {
      removals: removals + written.filter(({ to }) => !to).length,
      ids: ids + written.filter(overwritesId).length,
    });
  }

  /** These are notes and not warnings, since a mirror may be just what is wanted. */
  notes(): ReportWarning[] {
    return [...this.counts].flatMap(([{ label }, { removals, ids }]): ReportWarning[] => {
      const harms = [
        removals > 0 && `remove ${plural(removals, 'key')}`,
        ids > 0 && `overwrite ${plural(ids, 'id or address', 'ids or addresses')}`,
      ].filter(Boolean);
      const message = `${label} has no baseline, so a sync makes it a mirror of its source, and would ${harms.join(' and ')} there. Set \`baseline\` to carry only what changes from now on.`;
      return harms.length > 0 ? [{ code: 'no-baseline', message, note: true }] : [];
    });
  }
}

function overwritesId({ root, scope, from, to }: Change): boolean {
  const ids = from && to ? scalarsIn(visitAt(root, scope, from)).flatMap((visit) => meaningOf(visit).identifiers) : [];
  return ids.some(({ text }) => !hasWhole(fingerprint(to?.value), text));
}
