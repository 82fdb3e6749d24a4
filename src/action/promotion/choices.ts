import { posix } from 'node:path';
import { versionOf } from '../../baseline/questions.ts';
import { holdWhole, replan, type Reviewed } from '../../baseline/replan.ts';
import { type Part, partsOf, withhold } from '../../baseline/withhold.ts';
import type { Change } from '../../delta/change.ts';
import type { FilePair } from '../../delta/pairing.ts';
import { formatPath } from '../../delta/path.ts';
import type { FilePlan } from '../../delta/plan.ts';
import { hash } from '../../gate/verdict.ts';
import { fingerprint } from '../../yaml/equal.ts';

/** The smallest thing that a person can leave out of a promotion: a value, an entry, a hunk, or a file that comes or goes. */
export interface Choice {
  /**
   * Stored in bodies, so it must stay the same from release to release. Before its dot it names the place and the
   * new value; after it, the source's commit, so that a value which the source sets again is offered again.
   */
  id: string;
  /** Equal for the same change in several files. */
  likeness: string;
  file: FilePair;
  change: Change;
  isVersion: boolean;
}

/** What a plan would write to one file. */
export function choicesIn(file: FilePair, plan: FilePlan): Choice[] {
  const written = plan.changes.filter(({ kept }) => !kept);
  const [first] = written;
  if (!first) return [];
  if (plan.source && plan.destination) {
    return written.flatMap((change) => partsOf({ ...change, pieces: undefined })).map((part) => choiceOf(file, part));
  }
  const content = written.map(({ to }) => fingerprint(to?.value)).join();
  const likeness = JSON.stringify([posix.dirname(file.path), !plan.source, first.provenance?.source?.id]);
  return [{ id: idOf([file.path, content], first), likeness, file, change: first, isVersion: false }];
}

/** Keeps back the changes of a file whose ids are declined. The review is changed in place. */
export function decline(reviewed: Reviewed, isDeclined: (id: string) => boolean): void {
  const { file, plan } = reviewed;
  if (plan.source && plan.destination) {
    withhold(reviewed, (part) => (isDeclined(choiceOf(file, part).id) ? { kept: 'declined' } : undefined));
  } else if (choicesIn(file, replan(reviewed)).some(({ id }) => isDeclined(id))) {
    holdWhole(reviewed, { kept: 'declined' });
  }
}

function choiceOf(file: FilePair, part: Part): Choice {
  const { change, piece } = part;
  const { scope, from, to, reorder } = change;
  // An index shifts when other items come and go.
  const path = formatPath(scope.path).replace(/\[\d+\]/g, '[]');
  const values = piece ? [piece.removed, piece.added] : [from, to].map((slot) => fingerprint(slot?.value));
  const place = [file.path, scope.document, path, reorder];
  return {
    // A list's history is that of any of its entries, so one entry's id leaves the commit out.
    id: piece ? idOf([...place, values]) : idOf([...place, values[1]], change),
    likeness: hash(JSON.stringify([path, reorder, values])),
    file,
    change,
    isVersion: versionOf(change, piece) !== undefined,
  };
}

function idOf(facts: unknown[], { provenance }: Pick<Change, 'provenance'> = {}): string {
  // Where the source has not moved since the sides agreed, as after a revert, it has no commit to name.
const commit = provenance?.origin === 'source' || provenance?.origin === 'both' ? provenance.source?.id : undefined;
  const short = (text: string, length: number) =>
    BigInt(`0x${hash(text)}`)
      .toString(36)
      .slice(-length);
  return `${short(JSON.stringify(facts), 7)}.${short(commit ?? '', 3)}`;
}
