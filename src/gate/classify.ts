import type { FilePlan } from '../delta/plan.ts';
import { isMadeIn, splitValue } from '../edits/split.ts';
import type { Subject } from '../history/tracker.ts';
import { withCopiedCiphertext } from './ciphertext.ts';
import { allowanceFor, compareGravity, decideEdit, decideUnwritten, type Decision } from './decisions.ts';
import { Examiner, type Circumstances, type ExaminedEdit } from './examine.ts';
import type { Finding, Place, Reason } from './finding.ts';
import { mustBeSeen } from './guarded.ts';
import { placesIn } from './places.ts';
import { UnsureItems } from './unsure-items.ts';
import { valuesAt } from './whose.ts';
import { mayHideHotfix, subjectOf, wasInSource, writesAt, type Traces, type Write } from './writes.ts';

interface ExaminedPlace {
  place: Place;
  edits: ExaminedEdit[];
}

/** Judges one file in two steps: it says what history must be asked, and takes the answers to give its findings. */
export class Classifier {
  private readonly places: Place[];
  private readonly writes = new Map<Place, Write[]>();
  /** Values that are judged in parts, and that the source may also have had whole at some time. */
  private readonly wholes = new Map<Place, Write>();
  private readonly unsure: UnsureItems;
  private readonly examiner: Examiner;
  private readonly rollbacks: Subject[] = [];

  constructor(
    private readonly base: FilePlan,
    private readonly head: FilePlan,
    private readonly circumstances: Circumstances = {},
  ) {
    const places = placesIn(base, head, circumstances);
    this.places = circumstances.hasBaseline
      ? places.map((place) => withCopiedCiphertext(place, { base, head }))
      : places;
    const written = this.places.filter(({ writes }) => writes);
    const judged = circumstances.hasBaseline ? written.filter(({ own }) => !own) : [];
    this.unsure = new UnsureItems(
      judged.flatMap(({ unsure }) => unsure ?? []),
      !circumstances.isSync,
    );
    this.examiner = new Examiner(circumstances, this.unsure);
    for (const place of written) {
      const writes = writesAt(place);
      this.writes.set(place, writes);
      this.rollbacks.push(...writes.flatMap((write) => this.examiner.rollbackSubjects(place, write)));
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
    return [...writes.flatMap(({ subject }) => subject ?? []), ...this.unsure.subjects, ...this.rollbacks];
  }

  /** Whether the file takes a change from the source that undoes no hotfix. */
  promotes(traces: Traces): boolean {
    const isPromotion = ({ facts }: ExaminedEdit) =>
      !facts.givesUpOwn && decideEdit({ ...facts, besidePromotions: true }).status === 'promoted';
    return this.examine(traces).some(({ edits }) => edits.some(isPromotion) && !correctsEntry(edits, traces));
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
      return { place, edits: writes.map((write) => this.examiner.examine(place, write, traces)) };
    });
    return [...faithfulCopies(examined), ...examined];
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
      reason: reason ?? (status === 'drift' ? (gravest?.guard ?? this.whyDrift(place)) : undefined),
      isGuarded: status === 'drift' && (reason === 'foreign' || mustBeSeen(valuesAt(place, { edit: undefined }))),
      wouldPassWith: allowanceFor(edits.map(({ facts }) => ({ ...facts, besidePromotions }))),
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

/**
 * The destination wrote one entry where the source had another already, and now takes the source's. To a person that is
 * one edit, and not a promotion with a hotfix lost on the way.
 */
function correctsEntry(edits: ExaminedEdit[], traces: Traces): boolean {
  const [wrong, right] = [edits.find(({ hotfix }) => hotfix)?.write, edits.find(({ hotfix }) => !hotfix)?.write.edit];
  if (edits.length !== 2 || !wrong?.subject || right?.kind !== 'entry') return false;
  const sourceBeforeHotfix = traces.get(wrong.subject)?.trace.oldest?.source.node;
  return right.after !== undefined && right.read(sourceBeforeHotfix).endsWith('after');
}

/** A new item or document that differs from the source's only in its own ids is promoted, and the ids are listed beside it. */
function faithfulCopies(examined: ExaminedPlace[]): ExaminedPlace[] {
  const faithful = new Map<Place, ExaminedEdit | undefined>();
  for (const {
    place,
    edits: [edit],
  } of examined) {
    const copy = place.inCopy ? place.additions.at(-1) : undefined;
    const isSpoilt = copy && faithful.has(copy) && !faithful.get(copy);
    if (copy && !isSpoilt) faithful.set(copy, edit?.facts.ownIdentifier ? edit : undefined);
  }
  return [...faithful].flatMap(([place, edit]) =>
    edit
      ? [
          {
            place,
            edits: [{ ...edit, facts: { ...edit.facts, accepted: false, followsSource: true, givesUpOwn: false } }],
          },
        ]
      : [],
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
