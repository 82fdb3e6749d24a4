import type { Provenance } from '../delta/change.ts';
import type { FilePlan } from '../delta/plan.ts';
import { isMadeIn, splitValue } from '../edits/split.ts';
import type { Subject } from '../history/tracker.ts';
import { differOnlyInIdentifiers } from '../meaning/identifiers.ts';
import { settingAt } from '../meaning/setting.ts';
import { compareGravity, decideEdit, decideUnwritten, type Decision, type EditFacts } from './decisions.ts';
import type { Finding, Place, Reason } from './finding.ts';
import { landsElsewhere, setsTwice } from './fit.ts';
import { placesIn } from './places.ts';
import { UnsureItems } from './unsure-items.ts';
import {
  followsSource,
  hotfixUnder,
  mayHideHotfix,
  replacesOwnSecret,
  subjectOf,
  wasInSource,
  writesAt,
  type Traces,
  type Write,
} from './writes.ts';

/** What the gate must be told about a file, since it cannot see it in the file. */
export interface Circumstances {
  /** The file's component has no source, and had none at the base. */
  unpaired?: boolean;
  /** Without a baseline the pair is a mirror, and nothing is the destination's own but what a rule says. */
  hasBaseline?: boolean;
  /** A person may give up an unnamed item of the destination's own. A sync may not, since it could not tell. */
  isSync?: boolean;
  /** False leaves out the differences that the pull request does not touch. */
  olderDifferences?: boolean;
  /** Whether the next environment in the chain has what is written at this place. */
  isBackport?: (place: Place) => boolean;
}

/** A written place, with all that is known of each edit but what the rest of the pair does. */
interface ExaminedPlace {
  place: Place;
  edits: { write: Write; facts: Omit<EditFacts, 'besidePromotions'>; hotfix: Provenance | undefined }[];
}

/** Judges one file in two steps: it says what history must be asked, and takes the answers to give its findings. */
export class Classifier {
  private readonly places: Place[];
  private readonly writes = new Map<Place, Write[]>();
  /** Values that are judged in parts, and that the source may also have had whole at some time. */
  private readonly wholes = new Map<Place, Write>();
  private readonly unsure: UnsureItems;

  constructor(
    private readonly base: FilePlan,
    private readonly head: FilePlan,
    private readonly circumstances: Circumstances = {},
  ) {
    this.places = placesIn(base, head, circumstances);
    const written = this.places.filter(({ writes }) => writes);
    const judged = circumstances.hasBaseline ? written.filter(({ own }) => !own) : [];
    this.unsure = new UnsureItems(
      judged.flatMap(({ unsure }) => unsure ?? []),
      !circumstances.isSync,
    );
    for (const place of written) {
      const writes = writesAt(place);
      this.writes.set(place, writes);
      const unmatched = writes.filter(({ own, inSource }) => !own && !inSource);
      const wholes = [
        ...(unmatched.length > 0 ? place.additions : []),
        ...(unmatched.some(({ edit }) => edit) ? [place] : []),
      ];
      for (const whole of wholes.filter((candidate) => !this.wholes.has(candidate))) {
        this.wholes.set(whole, { edit: undefined, own: false, inSource: false, subject: subjectOf(whole) });
      }
    }
  }

  get subjects(): Subject[] {
    if (this.circumstances.unpaired || !(this.base.source ?? this.base.destination)) return [];
    const writes = [...[...this.writes.values()].flat(), ...this.wholes.values()];
    return [...writes.flatMap(({ subject }) => subject ?? []), ...this.unsure.subjects];
  }

  /** Whether the file takes a change from the source that undoes no hotfix. */
  promotes(traces: Traces): boolean {
    const isPromotion = ({ facts }: ExaminedPlace['edits'][number]) =>
      decideEdit({ ...facts, besidePromotions: true }).status === 'promoted';
    return this.examine(traces).some(({ edits }) => edits.some(isPromotion));
  }

  /** @param besidePromotions whether any file of the pair `promotes` */
  findings(traces: Traces, besidePromotions: boolean): Finding[] {
    return this.examine(traces).flatMap((examined) =>
      examined.place.writes ? this.writtenFindings(examined, besidePromotions) : [unwrittenFinding(examined.place)],
    );
  }

  private examine(traces: Traces): ExaminedPlace[] {
    // An older version of the source, copied whole, is one late promotion however it differs from today's.
    const copied = new Map([...this.wholes].filter(([place, write]) => wasInSource(write, place, traces)));
    const places = new Set(
      this.places.map((place) => [...place.additions, place].find((whole) => copied.has(whole)) ?? place),
    );
    const examined = [...places].map((place) => {
      const whole = copied.get(place);
      const writes = whole ? [whole] : (this.writes.get(place) ?? []);
      return { place, edits: writes.map((write) => this.examineEdit(place, write, traces)) };
    });
    return [...faithfulCopies(examined), ...examined];
  }

  private examineEdit(place: Place, write: Write, traces: Traces): ExaminedPlace['edits'][number] {
    const follows = followsSource(write, place, traces);
    const hotfix = hotfixUnder(write, traces);
    const isNewOnBothSides = !place.before && !place.wantedBefore;
    const facts = {
      own: write.own,
      accepted: place.accepted !== undefined && !write.inSource,
      unpaired: this.circumstances.unpaired ?? false,
      ...this.misfitOf(place, write, traces, follows),
      followsSource: follows,
      undoesHotfix: hotfix !== undefined,
      ownIdentifier:
        isNewOnBothSides &&
        place.scope.name !== undefined &&
        differOnlyInIdentifiers(place.after?.value, place.wanted?.value, settingAt(place.scope.path)),
      backport: !write.own && !follows && !place.repoints && (this.circumstances.isBackport?.(place) ?? false),
    };
    return { write, facts, hotfix };
  }

  /** Why an edit that the source has made is wrong all the same. In a mirror none is: the destination has nothing of its own. */
  private misfitOf(
    place: Place,
    write: Write,
    traces: Traces,
    follows: boolean,
  ): Pick<EditFacts, 'foreign' | 'otherThing' | 'setTwice'> {
    if (!follows || write.own || !this.circumstances.hasBaseline) {
      return { foreign: false, otherThing: false, setTwice: false };
    }
    const isUnsure = place.unsure !== undefined && !this.unsure.followsSource(place.unsure, traces);
    return {
      foreign: replacesOwnSecret(write, place, traces),
      otherThing: isUnsure || landsElsewhere(place, write.edit),
      setTwice: setsTwice(place, write.edit),
    };
  }

  private writtenFindings({ place, edits }: ExaminedPlace, besidePromotions: boolean): Finding[] {
    const decided = edits.map((edit) => ({
      ...edit,
      ...decideEdit({
        ...edit.facts,
        besidePromotions: besidePromotions || mayHideHotfix(edit.write, place, edit.hotfix),
      }),
    }));
    const [gravest] = decided.toSorted(compareGravity);
    // JSON that is only indented anew has no edits.
    const { status, reason }: Decision = gravest ?? { status: 'promoted' };
    const deciding = decided.filter((edit) => edit.status === status && edit.reason === reason);
    const finding: Finding = {
      ...place,
      status,
      reason: reason ?? (status === 'drift' ? this.whyDrift(place) : undefined),
      edits: deciding.flatMap(({ write }) => write.edit ?? []),
      provenance: status === 'overwrite' || reason === 'ends-hotfix' ? gravest?.hotfix : undefined,
      accepted: status === 'accepted' ? place.accepted : undefined,
    };
    const leavesDifference = status === 'promoted' && !place.agrees && finding.edits?.length;
    return leavesDifference ? [finding, remainderAt(place)] : [finding];
  }

  private whyDrift({ scope, root, wanted, sourceChanges, inCopy, repoints }: Place): Reason | undefined {
    if (repoints) return 'image-policy';
    if (this.base.destination?.encrypted || this.head.destination?.encrypted) return 'clear-text';
    if (!wanted && (!this.head.source || (root && !scope.parent))) return 'not-in-source';
    if (sourceChanges) return 'sides-differ';
    return inCopy ? 'unfaithful-copy' : undefined;
  }
}

/** A new item or document that differs from the source's only in its own ids is promoted, and the ids are listed beside it. */
function faithfulCopies(examined: ExaminedPlace[]): ExaminedPlace[] {
  const faithful = new Map<Place, ExaminedPlace['edits'][number] | undefined>();
  for (const {
    place,
    edits: [edit],
  } of examined) {
    const copy = place.inCopy ? place.additions.at(-1) : undefined;
    const isSpoilt = copy && faithful.has(copy) && !faithful.get(copy);
    if (copy && !isSpoilt) faithful.set(copy, edit?.facts.ownIdentifier ? edit : undefined);
  }
  return [...faithful].flatMap(([place, edit]) =>
    edit ? [{ place, edits: [{ ...edit, facts: { ...edit.facts, accepted: false, followsSource: true } }] }] : [],
  );
}

function unwrittenFinding(place: Place): Finding {
  const { agrees, sourceChanges, accepted } = place;
  const followsDestination = agrees || (sourceChanges && isSourceChangeIn(place));
  const decision = decideUnwritten({ accepted: accepted !== undefined, sourceChanges, followsDestination });
  return { ...place, ...decision, accepted: decision.status === 'accepted' ? accepted : undefined };
}

/** Where a pull request promotes a part of a value, the rest still waits or differs. */
function remainderAt(place: Place): Finding {
  const sourceChanges = place.sourceChanges && !isSourceChangeIn(place);
  const decision = decideUnwritten({
    accepted: place.accepted !== undefined,
    sourceChanges,
    followsDestination: false,
  });
  return { ...place, ...decision, writes: false };
}

/** Whether the destination, at the head, has made every edit that the pull request makes to the source. */
function isSourceChangeIn({ scope, reorder, after, wanted, wantedBefore }: Place): boolean {
  if (reorder) return false;
  if (!after && wantedBefore && wanted && wantedBefore.value.kind === 'list') return false;
  const edits = splitValue(wantedBefore?.value, wanted?.value, scope);
  return edits.every((edit) => isMadeIn(edit, after, scope));
}
