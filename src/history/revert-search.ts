import type { Provenance } from '../delta/change.ts';
import type { Side } from '../paths/side.ts';
import type { Commit } from './log.ts';
import type { Sighting, Tracker } from './tracker.ts';

/** A value that has run for longer than this is established, and going back from it is a decision of its own. */
export const OLD_SECONDS = 30 * 86_400;

/**
 * Finds out whether the destination's last change to a value was a revert: it took away a value that came from the
 * source, and restored one that the destination had shortly before. What the commit calls itself does not count.
 * It is shown ever older moments of both sides.
 */
export class RevertSearch {
  private newest: Record<Side, Sighting> | undefined;
  /** What the destination's last change took away, and when. */
  private undone: { value: Sighting; time: number } | undefined;
  private sourceMovedSince = false;
  private cameFromSource = false;
  private restores = false;
  private sourceHadRestored = false;
  private isRuledOut = false;

  constructor(private readonly tracker: Pick<Tracker, 'same'>) {}

  get isOpen(): boolean {
    return !this.isRuledOut && !(this.restores && this.sourceHadRestored);
  }

  get result(): Pick<Provenance, 'revert' | 'restoresOwn'> {
    if (this.isRuledOut || !this.restores) return {};
    if (!this.sourceHadRestored) return { revert: 'waiting', restoresOwn: true };
    return { revert: this.sourceMovedSince ? 'fixed' : 'waiting' };
  }

  /** @param endedBy the commit that followed this moment. An edit in the working tree has none, and is no revert. */
  see({ source, destination }: Record<Side, Sighting>, endedBy: Commit | undefined): void {
    const newest = (this.newest ??= { source, destination });
    const hasTodaysValue = this.tracker.same(destination, newest.destination);
    if (!this.undone && hasTodaysValue) {
      this.sourceMovedSince ||= !this.tracker.same(source, newest.source);
      return;
    }
    this.undone ??= { value: destination, time: endedBy?.time ?? Infinity };
    this.passTime(endedBy?.time ?? 0);
    this.restores ||= hasTodaysValue;
    this.cameFromSource ||= this.tracker.same(source, this.undone.value);
    this.sourceHadRestored ||= this.tracker.same(source, newest.destination);
  }

  /** A value that the source has not had since the sides last agreed did not come from it. */
  reachAgreement(): void {
    this.isRuledOut ||= !this.cameFromSource;
  }

  passTime(time: number): void {
    this.isRuledOut ||= !this.restores && time < (this.undone?.time ?? 0) - OLD_SECONDS;
  }
}
