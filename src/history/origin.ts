import type { Provenance } from '../delta/change.ts';
import type { Node } from '../formats/tree.ts';
import type { FileRules } from '../paths/rules.ts';
import { SIDES, type Side } from '../paths/side.ts';
import type { Commit } from './log.ts';
import { RevertSearch } from './revert-search.ts';
import { Tracker, type KnownSoFar, type Moment, type Sighting, type Subject } from './tracker.ts';

/** Follows one subject back through history until the two sides agree on it. */
export class Trace implements KnownSoFar {
  agreed = false;
  private isAnswered = false;
  readonly tracker: Tracker;
  /** Newest first; the last is the agreement, once that is found. */
  private readonly seen: Record<Side, Sighting>[] = [];
  private readonly commits: Pick<Provenance, Side> = {};
  /** For each moment of `seen`, the commit that ended it. */
  private readonly endings: (Commit | undefined)[] = [];
  /** Each change that the source made, newest first, with what it had before. An edit in the working tree has no commit. */
  private readonly sourceChanges: { commit: Commit | undefined; before: Sighting }[] = [];
  private oneSided?: boolean;
  private revertSearch: RevertSearch | undefined;

  constructor(
    private readonly subject: Subject,
    rules: FileRules,
  ) {
    this.tracker = new Tracker(subject, rules);
  }

  /** Whether an older version could still change what is known. */
  get isOpen(): boolean {
    if (this.subject.isAnswered) return !this.isAnswered;
    return !this.agreed || this.revertSearch?.isOpen === true;
  }

  hasChanged(side: Side): boolean {
    return side in this.commits;
  }

  /** Says that every commit from this time on has been read. */
  passTime(time: number): void {
    this.revertSearch?.passTime(time);
    this.isAnswered ||= time < (this.subject.since ?? -Infinity);
  }

  get newest(): Record<Side, Sighting> | undefined {
    return this.seen[0];
  }

  get oldest(): Record<Side, Sighting> | undefined {
    return this.seen.at(-1);
  }

  /** Whether the source has changed or removed a value that the sides never shared. Having both lacked it does not count. */
  get changesOwnValue(): boolean {
    const wasShared = this.agreed && this.oldest?.source.node !== undefined;
    return !wasShared && this.sourceChanges[0]?.before.node !== undefined;
  }

  /** Whether the destination gained the subject's parent without it, at a time when the source had it. */
  get wasLeftOut(): boolean {
    return this.seen.some(
      ({ source, destination }, at) =>
        destination.hasHolder && this.seen[at + 1]?.destination.hasHolder === false && !this.same(source, destination),
    );
  }

  /** Takes the next older moment: the one just before `commit`. */
  stepBack(moment: Moment, commit?: Commit): void {
    if (commit && this.subject.since !== undefined) this.passTime(commit.time);
    if (this.isAnswered) return;
    if (this.agreed) return this.searchOn(moment, commit);
    const bothExist = moment.source !== undefined && moment.destination !== undefined;
    this.oneSided ??= !bothExist;
    const now = this.tracker.sight(moment);
    this.noteChanges(now, commit);
    // A file that was missing for a while says nothing about its values.
    if (!bothExist && !this.oneSided && !this.subject.isAnswered) return;
    const isNews = SIDES.some((side) => now[side] !== this.oldest?.[side]);
    this.seen.push(now);
    this.endings.push(commit);
    if (this.subject.isAnswered) {
      this.isAnswered = isNews && this.subject.isAnswered(this);
      return;
    }
    // For a file that only one side has, the time before either had it is an agreement too.
    this.agreed = bothExist ? this.same(now.source, now.destination) : !moment.source && !moment.destination;
    if (this.agreed && ['destination', 'both'].includes(this.origin())) {
      this.revertSearch = new RevertSearch(this.tracker);
      for (const [at, sightings] of this.seen.entries()) this.revertSearch.see(sightings, this.endings[at]);
      this.revertSearch.reachAgreement();
    }
  }

  /** @param older what the sides had just before `commit` */
  private noteChanges(older: Record<Side, Sighting>, commit: Commit | undefined): void {
    const { newest } = this;
    if (!newest) return;
    for (const side of SIDES) {
      if (!(side in this.commits) && !this.same(older[side], newest[side])) this.commits[side] = commit;
    }
    const later = this.sourceChanges.at(-1)?.before ?? newest.source;
    if (!this.same(older.source, later)) this.sourceChanges.push({ commit, before: older.source });
  }

  /** The value that a revert restores is older than the promotion, at which the sides last agreed. */
  private searchOn(moment: Moment, commit: Commit | undefined): void {
    if (this.revertSearch?.isOpen) this.revertSearch.see(this.tracker.sight(moment), commit);
  }

  /** The source's versions of the value, newest first, without repeats. */
  get sourceVersions(): (Node | undefined)[] {
    return [...new Set(this.seen.map(({ source }) => source))].map(({ node }) => node);
  }

  /** The commits in which the source went from the destination's value to its own, newest first. If it never had that, all that were read. */
  get sourceCommits(): (Commit | undefined)[] {
    const ours = this.newest?.destination;
    const first = this.sourceChanges.findIndex(({ before }) => ours && this.same(before, ours));
    return this.sourceChanges.slice(0, first < 0 ? undefined : first + 1).map(({ commit }) => commit);
  }

  /**
   * Whether the destination's last change took a value that the source had had before, and was no step back in the
   * source's order. `from` is what it had until then.
   */
  get trailing(): { from: Node | undefined } | undefined {
    const ours = this.newest?.destination;
    const changed = this.seen.findIndex(({ destination }) => ours && !this.same(destination, ours));
    const previous = this.seen[changed]?.destination;
    if (!ours || !previous) return undefined;
    const hadOurs = this.seen.findIndex(({ source }, at) => at >= changed && this.same(source, ours));
    const hadPreviousSince = this.seen.slice(0, hadOurs).some(({ source }) => this.same(source, previous));
    return hadOurs >= 0 && !hadPreviousSince ? { from: previous.node } : undefined;
  }

  /** Whether the source has moved to this value since the two last agreed or, if they never did, since it had the destination's. */
  sourceHad(value: Node | undefined): boolean {
    const wanted = this.tracker.sightingOf(value);
    const current = this.seen[0]?.destination;
    const since = this.agreed
      ? this.seen.length - 1
      : this.seen.findIndex(({ source }) => current && this.same(source, current));
    const start = this.seen[since];
    if (!start || this.same(wanted, start.source)) return false;
    return this.seen.slice(0, since).some(({ source }) => this.same(source, wanted));
  }

  hadBeforePromotion(value: Node | undefined): boolean {
    const [ours, wanted] = [this.newest?.destination, this.tracker.sightingOf(value)];
    const changed = this.seen.findIndex(({ destination }) => ours && !this.same(destination, ours));
    if (!ours || changed < 0) return false;
    // The source may have got the value in the same commit, but not later.
    const cameFromSource = this.seen.slice(changed - 1).some(({ source }) => this.same(source, ours));
    return cameFromSource && this.seen.slice(changed).some(({ destination }) => this.same(destination, wanted));
  }

  /**
   * The commit at which the destination moved on from the source's newest value.
   * Undefined if it never had that value, or has since gone back to one from before it.
   */
  get movedOnAt(): Commit | undefined {
    const values = this.seen.map(({ destination }) => destination);
    const theirs = this.newest?.source;
    const had = values.findIndex((value) => theirs && this.same(value, theirs));
    if (had < 0) return undefined;
    const earlier = [...new Set(values.slice(had + 1))];
    const wentBack = values.slice(0, had).some((later) => earlier.some((value) => this.same(later, value)));
    return wentBack ? undefined : this.endings[had];
  }

  provenance(oldest: Commit | undefined, truncated: boolean): Provenance {
    const commits = { ...this.commits, source: 'source' in this.commits ? this.commits.source : oldest };

    return {
      ...commits,
      origin: this.origin(),
      ...this.revertSearch?.result,
      steps: this.steps(),
      undone: this.undone(),
      truncated: truncated && !this.agreed && !this.isAnswered,
    };
  }

  private steps(): Commit[] | undefined {
    const ours = this.newest?.destination;
    const start = this.seen.findIndex(({ source }) => ours && this.same(source, ours));
    const steps = this.seen.slice(0, Math.max(start, 0)).flatMap(({ source }, at) => {
      const older = this.seen[at + 1];
      return (older && !this.same(older.source, source) && this.endings[at + 1]) || [];
    });
    return steps.length > 0 ? steps : undefined;
  }

  /** The source's commits whose values it gave up for one that it had had before. */
  private undone(): Commit[] | undefined {
    const kept: { source: Sighting; commit: Commit | undefined }[] = [];
    const undone: Commit[] = [];
    for (const [at, { source }] of [...this.seen.entries()].reverse()) {
      const earlier = kept.findLastIndex((step) => this.same(step.source, source));
      if (earlier < 0) kept.push({ source, commit: this.endings[at + 1] });
      else undone.push(...kept.splice(earlier + 1).flatMap(({ commit }) => commit ?? []));
    }
    return undone.length > 0 ? undone : undefined;
  }

  private origin(): Provenance['origin'] {
    const [newest, agreement] = [this.seen[0], this.seen.at(-1)];
    if (!this.agreed || !newest || !agreement || this.arrivedApart()) return 'unknown';
    // A hotfix is over once the destination has taken one of the source's later values.
    if (this.onlyFollowed() || this.trailing) return 'source';
    return this.same(newest.source, agreement.source) ? 'destination' : 'both';
  }

  /** A key that reached both sides in one commit, each with its own value, has never agreed. Lacking it alike does not count. */
  private arrivedApart(): boolean {
    const [arrival, agreement] = this.seen.slice(-2);
    return SIDES.every((side) => arrival?.[side].node !== undefined && agreement && agreement[side].node === undefined);
  }

  /** Whether the destination took only values that the source had, and in the source's order: going back is a rollback. */
  private onlyFollowed(): boolean {
    const oldestFirst = this.seen.toReversed();
    let reached = 0;
    return oldestFirst.every(({ destination }, at) => {
      const step = oldestFirst.slice(reached, at + 1).findIndex(({ source }) => this.same(source, destination));
      reached += step;
      return step >= 0;
    });
  }

  private same(a: Sighting, b: Sighting): boolean {
    return this.tracker.same(a, b);
  }
}
