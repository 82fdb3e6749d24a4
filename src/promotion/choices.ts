import { posix } from 'node:path';
import { versionOf } from '../carry/baseline/questions.ts';
import { holdWhole, replan, type Reviewed } from '../carry/baseline/replan.ts';
import { isImageKey } from '../carry/baseline/together.ts';
import { partsOf, withhold, type Part, type Reason } from '../carry/baseline/withhold.ts';
import type { Change } from '../delta/change.ts';
import type { FilePair } from '../delta/pairing.ts';
import type { FilePlan } from '../delta/plan.ts';
import { fingerprint } from '../formats/equal.ts';
import { hash } from '../gate/verdict.ts';
import { formatPath } from '../paths/path.ts';
import { GOES_WITH_DECLINED } from '../report/kept.ts';

/** The smallest thing that a person can leave out of a promotion: a value, an entry, a hunk, or a file that comes or goes. */
export interface Choice {
  /**
   * Stored in bodies, so it must stay the same from release to release. It has three parts, with dots between:
   * the place and the new value; the source's commit, so that a value which the source sets again is offered again;
   * and what stays the same when the change returns in another guise, such as in a renamed file.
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
  return [
    {
      id: idOf([file.path, content], [file.sourcePath ?? file.path], first),
      likeness,
      file,
      change: first,
      isVersion: false,
    },
  ];
}

/** Keeps back the changes of a file for whose ids there is a reason. The review is changed in place. */
export function decline(reviewed: Reviewed, reasons: Map<string, Reason>): void {
  const { file, plan } = reviewed;
  if (plan.source && plan.destination) {
    withhold(reviewed, (part) => reasons.get(choiceOf(file, part).id));
    return;
  }
  const [reason] = choicesIn(file, replan(reviewed)).flatMap(({ id }) => reasons.get(id) ?? []);
  if (reason) holdWhole(reviewed, reason);
}

/** Why each change stays out: it is declined, or it is the other half of one that is. */
export function reasonsToLeaveOut(declined: Choice[], all: Choice[]): Map<string, Reason> {
  const halves = all.filter((one) => declined.some((other) => areHalves(one, other)));
  return new Map<string, Reason>([
    ...halves.map(({ id }) => [id, { kept: 'declined', note: GOES_WITH_DECLINED }] as const),
    ...declined.map(({ id }) => [id, { kept: 'declined' }] as const),
  ]);
}

/** The parts of one image, or a key or a file under its old name and its new. */
function areHalves(a: Choice, b: Choice): boolean {
  const [ours, theirs] = [a.change.scope.parent, b.change.scope.parent];
  const areSiblings = ours ? ours === theirs : !theirs && posix.dirname(a.file.path) === posix.dirname(b.file.path);
  if (!areSiblings) return false;
  if (ours && isImageKey(a.change) && isImageKey(b.change)) return true;
  const [added, removed] = a.change.from ? [b.change, a.change] : [a.change, b.change];
  if (added.from || removed.to) return false;
  const commit = added.provenance?.source?.id;
  const isOneCommit = commit !== undefined && commit === removed.provenance?.source?.id;
  return isOneCommit || fingerprint(added.to?.value) === fingerprint(removed.from?.value);
}

function choiceOf(file: FilePair, part: Part): Choice {
  const { change, piece } = part;
  const { scope, from, to, reorder } = change;
  // An index shifts when other items come and go.
  const path = formatPath(scope.path).replace(/\[\d+\]/g, '[]');
  const values = piece ? [piece.removed, piece.added] : [from, to].map((slot) => fingerprint(slot?.value));
  const place = [file.path, scope.document, path, reorder];
  const isVersion = versionOf(change, piece) !== undefined;
  // The next version is a change in its own right, and so is another entry. A setting that returns may not be.
  const kin = isVersion ? [change.provenance?.sourcePath ?? file.sourcePath, path, values[1]] : [path, piece && values];
  return {
    // A list's history is that of any of its entries, so one entry's id leaves the commit out.
    id: piece ? idOf([...place, values], kin) : idOf([...place, values[1]], kin, change),
    likeness: hash(JSON.stringify([path, reorder, values])),
    file,
    change,
    isVersion,
  };
}

function idOf(facts: unknown[], kin: unknown[], { provenance }: Pick<Change, 'provenance'> = {}): string {
  // Where the source has not moved since the sides agreed, as after a revert, it has no commit to name.
  const commit = provenance?.origin === 'source' || provenance?.origin === 'both' ? provenance.source?.id : undefined;
  const short = (text: string, length: number) =>
    BigInt(`0x${hash(text)}`)
      .toString(36)
      .slice(-length);
  return `${short(JSON.stringify(facts), 7)}.${short(commit ?? '', 3)}.${short(JSON.stringify(kin), 4)}`;
}

/** The first and last parts of a choice's id. */
export function partsOfId(id: string): { value: string | undefined; kin: string | undefined } {
  const [value, , kin] = id.split('.');
  return { value, kin };
}
