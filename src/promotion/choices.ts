import { posix } from 'node:path';
import { changeOf, versionStepOf } from '../carry/parts.ts';
import { componentNameOf, isOneSided, travelling, type Part, type Review } from '../carry/review.ts';
import { canBeAskedFor } from '../carry/waiting/steering.ts';
import type { Change } from '../delta/change.ts';
import type { FilePair } from '../delta/pairing.ts';
import { fingerprint } from '../formats/equal.ts';
import { isNonEmpty } from '../formats/tree.ts';
import { hash } from '../gate/verdict.ts';
import type { Commit } from '../history/log.ts';
import { formatPath } from '../paths/path.ts';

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
  /** Its ids in earlier releases, where those took it for two changes. */
  formerIds: string[];
  file: FilePair;
  change: Change;
  parts: Part[];
  isVersion: boolean;
  /** Equal for the settings of one set. Undefined without a baseline. */
  set: string | undefined;
}

/**
 * Marks the id of a box that asks for a kept change. Such a box is empty until someone ticks it, which declines nothing.
 * A change that travelled has another id once it is kept, so its old tick is no request.
 */
export const REQUEST = 'ask_';

/** What a review would write to its file. Its parts must be the smallest, as `inSmallestParts` gives them. */
export function choicesIn(review: Review): Choice[] {
  return choicesAmong(review, travelling(review)).map((choice) => ({
    ...choice,
    id: choice.parts[0]?.askedAs ?? choice.id,
  }));
}

/** What a review keeps, and could write if a person asked. A request lapses once either side changes the value. */
export function requestsIn(review: Review): Choice[] {
  const parts = review.parts.filter(canBeAskedFor);
  if (isOneSided(review) && parts.length < review.parts.length) return [];
  return choicesAmong(review, parts).map((choice) => {
    const replaced = choice.parts.map(({ change, edit }) => (edit ? '' : fingerprint(change.from?.value)));
    return { ...choice, id: REQUEST + shortHash(JSON.stringify([choice.id, replaced]), 10), formerIds: [] };
  });
}

function choicesAmong(review: Review, parts: Part[]): Choice[] {
  const { file, plan } = review;
  if (!isNonEmpty(parts)) return [];
  if (!isOneSided(review)) return parts.map((part) => choiceOf(file, part));
  const change = changeOf([parts[0]]);
  const content = parts.map((part) => fingerprint(part.change.to?.value)).join();
  const likeness = JSON.stringify([posix.dirname(file.path), !plan.source, change.provenance?.source?.id]);
  const id = idOf([file.path, content], [file.sourcePath ?? file.path], change);
  return [{ id, formerIds: [], likeness, file, change, parts, isVersion: false, set: setOf(file, change) }];
}

/** What is kept for a reason of its own has a box of its own. */
function setOf(file: FilePair, { sourceCommit, kept }: Change): string | undefined {
  if (kept && kept !== 'stale' && kept !== 'incomplete') return undefined;
  return sourceCommit && `${sourceCommit.id} ${componentNameOf(file)}`;
}

function choiceOf(file: FilePair, part: Part): Choice {
  const [change, edit] = [changeOf([part]), part.edit];
  const { scope, from, to, reorder } = change;
  // An index shifts when other items come and go.
  const path = formatPath(scope.path).replace(/\[\d+\]/g, '[]');
  const values = edit ? [edit.removed, edit.added] : [from, to].map((slot) => fingerprint(slot?.value));
  const place = [file.path, scope.document, path, reorder];
  const isVersion = versionStepOf(part) !== undefined;
  const isReplacement = edit?.kind === 'entry' && edit.before && edit.after;
  const halves = isReplacement
    ? [
        [edit.removed, []],
        [[], edit.added],
      ]
    : [];
  // The next version is a change in its own right, and so is another entry. A setting that returns may not be.
  const kin = isVersion ? [change.provenance?.sourcePath ?? file.sourcePath, path, values[1]] : [path, edit && values];
  return {
    // A list's history is that of any of its entries, so one entry's id leaves the commit out.
    id: edit ? idOf([...place, values], kin) : idOf([...place, values[1]], kin, change),
    likeness: hash(JSON.stringify([path, reorder, values])),
    formerIds: halves.map((half) => idOf([...place, half], [])),
    file,
    change,
    parts: [part],
    isVersion,
    set: isVersion ? undefined : setOf(file, change),
  };
}

function idOf(facts: unknown[], kin: unknown[], { provenance }: Pick<Change, 'provenance'> = {}): string {
  // Where the source has not moved since the sides agreed, as after a revert, it has no commit to name.
  const commit = provenance?.origin === 'source' || provenance?.origin === 'both' ? provenance.source?.id : undefined;
  return `${shortHash(JSON.stringify(facts), 7)}.${shortHash(commit ?? '', 3)}.${shortHash(JSON.stringify(kin), 4)}`;
}

function shortHash(text: string, length: number): string {
  return BigInt(`0x${hash(text)}`)
    .toString(36)
    .slice(-length);
}

/** The first and last parts of a choice's id. */
export function partsOfId(id: string): Record<'value' | 'kin', string | undefined> {
  const [value, , kin] = id.split('.');
  return { value, kin };
}

/** The source's commit that made a choice, where history says. */
export function commitOf({ change }: Choice): Commit | undefined {
  return change.provenance?.source;
}

/** When the source first left the destination behind in one of these. 0 where history cannot say. */
export function waitingSince(choices: Choice[]): number {
  const timeOf = (choice: Choice) => (choice.change.provenance?.steps?.at(-1) ?? commitOf(choice))?.time ?? 0;
  return choices.reduce((oldest, choice) => Math.min(oldest, timeOf(choice)), Infinity);
}

/** The name is empty where the pair has no `*`. */
export function componentsOf(choices: Choice[]): Set<string> {
  return new Set(choices.map(({ file }) => file.component ?? ''));
}
