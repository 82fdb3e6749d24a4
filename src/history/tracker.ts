import { align, crosses } from '../delta/match/align.ts';
import { findDocument } from '../delta/match/documents.ts';
import { equivalent } from '../delta/match/equivalent.ts';
import { endOf, routeTo, type Route } from '../delta/match/locate.ts';
import type { Edit, Reading } from '../edits/edit.ts';
import { identical } from '../formats/equal.ts';
import { opened } from '../formats/open.ts';
import type { Node, Slot } from '../formats/tree.ts';
import type { FileRules } from '../paths/rules.ts';
import { withoutSkipped, type ItemPlace, type Scope } from '../paths/scope.ts';
import type { Side } from '../paths/side.ts';

/** The documents of both files at one commit; undefined where a file did not exist. The source's are transformed. */
export type Moment = Record<Side, Slot[] | undefined>;

/** What history is asked about. */
export interface Subject {
  scope: Scope;
  /** Its document, by which that is recognised in older versions. */
  root: Slot;
  /** What is compared: the value, whether there is one, the order of its items, or one entry or hunk of it. */
  aspect: 'value' | 'presence' | 'order' | Pick<Edit, 'read'>;
  /** Ends the search, in the place of the sides' agreeing. */
  isAnswered?: (known: KnownSoFar) => boolean;
  /** Ends such a search once it is past this time. */
  since?: number;
}

export interface KnownSoFar {
  /** The source's values, newest first. */
  sourceVersions: (Node | undefined)[];
  /** Whether a commit has been found that changed this side's value. */
  hasChanged(side: Side): boolean;
  /** Whether the destination had this value, and then took from the source the one that it has now. */
  hadBeforePromotion(value: Node | undefined): boolean;
}

/** The subject in one version of one side. */
export interface Sighting {
  node: Node | undefined;
  reading?: Reading;
  /** Whether the mapping, list or text that would hold the subject is there. */
  hasHolder: boolean;
}

/** One side as it is followed back. */
interface Track {
  document: Slot;
  items: Map<Scope, ItemPlace>;
  last?: { documents: Slot[] | undefined; sighting: Sighting };
}

/** Finds one subject in ever older versions of its two files, although documents and list items move. */
export class Tracker {
  private readonly tracks: Record<Side, Track>;

  constructor(
    private readonly subject: Subject,
    private readonly rules: FileRules,
  ) {
    const start = (): Track => ({ document: subject.root, items: new Map() });
    this.tracks = { source: start(), destination: start() };
  }

  sight(moment: Moment): Record<Side, Sighting> {
    return { source: this.sightIn(moment, 'source'), destination: this.sightIn(moment, 'destination') };
  }

  sightingOf(value: Node | undefined, hasParent = true): Sighting {
    const { scope, aspect } = this.subject;
    if (typeof aspect === 'object') return { node: value, reading: aspect.read(value), hasHolder: value !== undefined };
    return { node: value && aspect !== 'presence' ? withoutSkipped(value, scope) : value, hasHolder: hasParent };
  }

  same({ node: a, reading }: Sighting, { node: b, reading: other }: Sighting): boolean {
    const { scope, aspect } = this.subject;
    if (typeof aspect === 'object') return reading === other;
    if (aspect === 'presence') return !a === !b;
    const [x, y] = aspect === 'order' ? [opened(a), opened(b)] : [];
    if (x?.kind === 'list' && y?.kind === 'list') return !crosses(align(x.items, y.items, scope).links);
    return equivalent(a, b, scope);
  }

  private sightIn(moment: Moment, side: Side): Sighting {
    const track = this.tracks[side];
    const documents = moment[side];
    if (track.last && track.last.documents === documents) return track.last.sighting;
    const route = this.follow(track, documents ?? []);
    const hasParent = (route?.slots.length ?? 0) >= this.subject.scope.path.length;
    const found = this.sightingOf(endOf(route)?.value, hasParent);
    // A sighting that has not changed is kept, so that the tree of this version can be freed.
    const earlier = track.last?.sighting;
    const { aspect, scope } = this.subject;
    // Each entry of a long list has a tracker, and `identical` remembers its answer for them all.
    const isEqual = typeof aspect === 'object' ? identical : equivalent;
    const isUnchanged = earlier?.hasHolder === found.hasHolder && isEqual(earlier.node, found.node, scope);
    track.last = { documents, sighting: isUnchanged ? earlier : found };
    return track.last.sighting;
  }

  private follow(track: Track, documents: Slot[]): Route | undefined {
    const { scope } = this.subject;
    const document = findDocument(track.document, documents, this.rules, { wholeFiles: scope.document === undefined });
    track.document = document ?? track.document;
    return document && routeTo(document, scope, { followed: track.items });
  }
}
