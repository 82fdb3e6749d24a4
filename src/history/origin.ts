import { align, crosses } from '../delta/align.ts';
import type { Provenance } from '../delta/change.ts';
import { matchDocuments } from '../delta/documents.ts';
import { equivalent } from '../delta/equivalent.ts';
import { routeTo, type Route } from '../delta/locate.ts';
import type { FileRules } from '../delta/rules.ts';
import { withoutSkipped, type ItemPlace, type Scope } from '../delta/scope.ts';
import type { Edit, Reading } from '../edits/edit.ts';
import type { Node, Slot } from '../yaml/tree.ts';
import type { Commit } from './log.ts';

export type Side = 'source' | 'destination';
export const SIDES: Side[] = ['source', 'destination'];

/** The documents of both files at one commit; undefined where a file did not exist. The source's are transformed. */
export type Moment = Record<Side, Slot[] | undefined>;

/** What history is asked about. */
export interface Subject {
  scope: Scope;
  /** Its document, by which that is recognised in older versions. */
  root: Slot;
  /** What is compared: the value, whether there is one, the order of its items, or one entry or hunk of it. */
  aspect: 'value' | 'presence' | 'order' | Edit;
}

/** The subject in one version of one side. */
interface Sighting {
  node: Node | undefined;
  reading?: Reading;
}

/** One side as it is followed back. */
interface Track {
  document: Slot;
  items: Map<Scope, ItemPlace>;
  last?: { documents: Slot[] | undefined; sighting: Sighting; route: Route | undefined };
}

/** Follows one subject back through history until the two sides agree on it. */
export class Trace {
  agreed = false;
  /** Newest first; the last is the agreement, once that is found. */
  private readonly seen: Record<Side, Sighting>[] = [];
  private readonly commits: Pick<Provenance, Side> = {};
  private readonly tracks: Record<Side, Track>;
  private oneSided?: boolean;

  constructor(
    private readonly subject: Subject,
    private readonly rules: FileRules,
  ) {
    const start = (): Track => ({ document: subject.root, items: new Map() });
    this.tracks = { source: start(), destination: start() };
  }

  /** Takes the next older moment: the one just before `commit`. */
  stepBack(moment: Moment, commit?: Commit): void {
    if (this.agreed) return;
    const bothExist = moment.source !== undefined && moment.destination !== undefined;
    this.oneSided ??= !bothExist;
    const now = { source: this.sight(moment, 'source'), destination: this.sight(moment, 'destination') };
    const [newest] = this.seen;
    for (const side of SIDES) {
      if (newest && !(side in this.commits) && !this.same(now[side], newest[side])) this.commits[side] = commit;
    }
    // A file that was missing for a while says nothing about its values.
    if (!bothExist && !this.oneSided) return;
    this.seen.push(now);
    // For a file that only one side has, the time before either had it is an agreement too.
    this.agreed = bothExist ? this.same(now.source, now.destination) : !moment.source && !moment.destination;
  }

  /** The way to the subject in the version of a side that was read last. */
  routeIn(side: Side): Route | undefined {
    return this.tracks[side].last?.route;
  }

  /** The source's versions of the value, newest first, without repeats. */
  get sourceVersions(): (Node | undefined)[] {
    return [...new Set(this.seen.map(({ source }) => source))].map(({ node }) => node);
  }

  /** Whether the source has moved to this value since the two last agreed or, if they never did, since it had the destination's. */
  sourceHad(value: Node | undefined): boolean {
    const wanted = this.sightingOf(value);
    const current = this.seen[0]?.destination;
    const since = this.agreed
      ? this.seen.length - 1
      : this.seen.findIndex(({ source }) => current && this.same(source, current));
    const start = this.seen[since];
    if (!start || this.same(wanted, start.source)) return false;
    return this.seen.slice(0, since).some(({ source }) => this.same(source, wanted));
  }

  provenance(oldest: Commit | undefined, truncated: boolean): Provenance {
    const commits = { ...this.commits, source: 'source' in this.commits ? this.commits.source : oldest };
    return { ...commits, origin: this.origin(), truncated: truncated && !this.agreed };
  }

  private origin(): Provenance['origin'] {
    const [newest, agreement] = [this.seen[0], this.seen.at(-1)];
    if (!this.agreed || !newest || !agreement || this.arrivedApart()) return 'unknown';
    if (this.onlyFollowed()) return 'source';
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

  private sight(moment: Moment, side: Side): Sighting {
    const track = this.tracks[side];
    const documents = moment[side];
    if (track.last && track.last.documents === documents) return track.last.sighting;
    const { scope } = this.subject;
    const [link] = matchDocuments([track.document], documents ?? [], this.rules, {
      wholeFiles: scope.document === undefined,
    });
    const document = link && documents?.[link[1]];
    track.document = document ?? track.document;
    const route = document && routeTo(document, scope, { followed: track.items });
    const found = this.sightingOf(route?.complete ? route.slots.at(-1)?.value : undefined);
    // A sighting that has not changed is kept, so that the tree of this version can be freed.
    const earlier = track.last?.sighting;
    const sighting = earlier && equivalent(earlier.node, found.node, scope) ? earlier : found;
    track.last = { documents, sighting, route };
    return sighting;
  }

  private sightingOf(value: Node | undefined): Sighting {
    const { scope, aspect } = this.subject;
    if (typeof aspect === 'object') return { node: value, reading: aspect.read(value) };
    return { node: value && aspect !== 'presence' ? withoutSkipped(value, scope) : value };
  }

  private same({ node: a, reading }: Sighting, { node: b, reading: other }: Sighting): boolean {
    const { scope, aspect } = this.subject;
    if (typeof aspect === 'object') return reading === other;
    if (aspect === 'presence') return !a === !b;
    if (aspect === 'order' && a?.kind === 'list' && b?.kind === 'list') {
      return !crosses(align(a.items, b.items, scope).links);
    }
    return equivalent(a, b, scope);
  }
}
