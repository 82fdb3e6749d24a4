import { posix } from 'node:path';
import { GOES_WITH_DECLINED } from '../../delta/change.ts';
import { resourceName } from '../../delta/match/documents.ts';
import { textAt } from '../../formats/tree.ts';
import { keysIn } from '../../meaning/foreign.ts';
import { settingName } from '../../meaning/setting.ts';
import { namesThing } from '../../meaning/signature.ts';
import { meaningOf } from '../../meaning/value.ts';
import { formatPath } from '../../paths/path.ts';
import type { Scope } from '../../paths/scope.ts';
import { scalarsIn, type Visit } from '../../paths/walk.ts';
import { traitsIn } from '../baseline/commits.ts';
import { valuesOf, versionStepOf } from '../parts.ts';
import { isOneSided, UNCOMMITTED, type Hold, type Part, type Review } from '../review.ts';
import type { Holds, WaitRule } from './rule.ts';
import { nameOf, partsOf, setsOf, type FilePart } from './sets.ts';

// Some parts mean nothing, or do harm, without another: a mount without its volume, or a key's new place without its
// old. Each part has some ends, and is tied to any part of the same set that has the other end of one.

/** What a part is, and what it needs. Two parts are tied if either is what the other needs. */
interface Ends {
  is: string[];
  needs: string[];
}

export const HALF_OF_DECLINED: Hold = { kept: 'declined', note: GOES_WITH_DECLINED, isSecondHand: true };

export const isTiedToWaiting: WaitRule = (reviews) =>
  tiedTo(
    reviews,
    ({ hold, past, sets }) => hold !== undefined && past !== undefined && sets !== undefined,
    (holder, one) => ({
      kept: isOwn(holder.part) ? 'own' : 'incomplete',
      note: `it goes with ${nameOf(holder, one.review)}, which ${isOwn(holder.part) ? 'stays' : 'waits'}`,
      isSecondHand: true,
    }),
  );

export const isTiedToDeclined: WaitRule = (reviews) =>
  tiedTo(
    reviews,
    ({ hold }) => hold?.kept === 'declined' || hold?.isNotWanted === true,
    () => HALF_OF_DECLINED,
  );

function isOwn({ hold }: Part): boolean {
  return typeof hold?.kept === 'object' || ['own', 'standing', 'hotfix'].includes(hold?.kept ?? '');
}

function tiedTo(
  reviews: Review[],
  isHolder: (part: Part) => boolean,
  holdFor: (holder: FilePart, one: FilePart) => Hold,
): Holds {
  const all = partsOf(reviews);
  const holders = new Map<string, FilePart>();
  for (const holder of all.filter(({ part }) => isHolder(part))) {
    const { is, needs } = endsOf(holder);
    for (const end of [...is.map((one) => `is ${one}`), ...needs.map((one) => `needs ${one}`)]) {
      holders.set(end, holder);
    }
  }
  return (holders.size > 0 ? all : []).flatMap((one): Holds => {
    if (one.part.hold) return [];
    const { is, needs } = endsOf(one);
    const holder = [...needs.map((end) => `is ${end}`), ...is.map((end) => `needs ${end}`)]
      .map((end) => holders.get(end))
      .find(Boolean);
    return holder ? [[isOneSided(one.review) ? one.review : one.part, holdFor(holder, one)]] : [];
  });
}

function endsOf(one: FilePart): Ends {
  const { part } = one;
  // Without a baseline there are no sets, but history may still know the commit.
  const sets = setsOf(one, part.sets?.all ?? [part.provenance?.source ?? UNCOMMITTED]);
  const kinds = versionStepOf(part) ? [ofVersion] : [ofVersion, ofReplacement, ofNames, ofApiVersion, ofHunk];
  const ends = kinds.map((kind) => kind(one));
  const inSets = (side: keyof Ends) =>
    ends.flatMap((some) => some[side]).flatMap((end) => sets.map((set) => `${set} ${end}`));
  return { is: inSets('is'), needs: inSets('needs') };
}

const NONE: Ends = { is: [], needs: [] };

function mutual(ends: string[]): Ends {
  return { is: ends, needs: ends };
}

/** The places that hold one version: those of one file, and those that name the same image or repository. */
function ofVersion({ review, part }: FilePart): Ends {
  const { ours, theirs } = valuesOf(part);
  if (!ours || !theirs) return NONE;
  const { versions } = meaningOf(theirs);
  return mutual(
    versions.flatMap(({ text, frame }) =>
      [review.file.path, frame].filter(Boolean).map((thing) => `version ${text} of ${thing}`),
    ),
  );
}

/** Something that goes, and something that comes beside it or has the same settings: a move, or a new name. */
function ofReplacement({ review, part }: FilePart): Ends {
  const { ours, theirs } = valuesOf(part);
  const value = theirs ?? ours;
  if (!value || (ours && theirs) || part.edit?.kind === 'hunk') return NONE;
  const { scope } = value;
  const holder = scope.parent ? placeName(review, scope.parent) : posix.dirname(review.file.path);
  // What moved is known by the source's value, where the destination has its own.
  const former = part.edit || theirs ? undefined : part.past?.atBaseline.source;
  const moved = former ? { ...value, node: former } : value;
  // Two documents have many settings in common, so a document goes by its name.
  const traits = scope.parent ? [...traitsIn(moved), ...rareTextsIn(moved)] : [resourceName(moved.node) ?? []].flat();
  const keys = theirs ? keysIn(theirs) : [settingName(scope.path)];
  const ends = [`in ${holder}`, ...traits, ...(part.edit ? [] : keys)].map((end) => `move ${end}`);
  return theirs ? { is: [], needs: ends } : { is: ends, needs: [] };
}

/** A short value such as `true` or `80` turns up anywhere by chance. */
function rareTextsIn(value: Visit): string[] {
  return scalarsIn(value).flatMap(({ node: { text } }) => (text.length > 5 ? [`text ${text}`] : []));
}

/** Something that comes, goes or is renamed, and whatever mentions its name. */
function ofNames({ review, part }: FilePart): Ends {
  const { ours, theirs } = valuesOf(part);
  const values = [ours, theirs].filter((value) => value !== undefined);
  const isRenaming = ours && theirs && !part.edit && namesThing(settingName(theirs.scope.path));
  const names = isRenaming || values.length === 1 ? values.flatMap(namesGivenBy) : [];
  if (isOneSided(review)) names.push(posix.basename(review.file.path));
  const mentions = values.flatMap((value) => scalarsIn(value)).flatMap(({ node }) => node.text.match(/[\w.-]+/g) ?? []);
  return { is: names.map((name) => `name ${name}`), needs: mentions.map((name) => `name ${name}`) };
}

function namesGivenBy({ node, scope }: Visit): string[] {
  const isName = node.kind === 'scalar' && node.type === 'string' && namesThing(scope.name ?? '');
  return [textAt(node, 'name'), textAt(node, 'metadata', 'name'), isName ? node.text : undefined].filter(
    (name) => name !== undefined,
  );
}

/** A document's fields are those of its `apiVersion` and `kind`. */
function ofApiVersion({ review, part: { change } }: FilePart): Ends {
  const { scope } = change;
  const end = `schema of ${review.file.path} ${scope.document}`;
  const isSchema = scope.path.length === 1 && ['apiVersion', 'kind'].includes(scope.name ?? '');
  return isSchema ? { is: [end], needs: [] } : { is: [], needs: [end] };
}

/** Neighbouring lines may be one edit. But a line on which each side has always had its own value is no part of it. */
function ofHunk({ review, part: { edit, change, hold } }: FilePart): Ends {
  return edit?.kind === 'hunk' && hold?.kept !== 'own'
    ? mutual([`hunk ${edit.hunk} of ${placeName(review, change.scope)}`])
    : NONE;
}

function placeName({ file }: Review, scope: Scope): string {
  return `${file.path} ${scope.document} ${formatPath(scope.path)}`;
}
