import type { EditedValues } from '../edits/values.ts';
import { fingerprint } from '../formats/equal.ts';
import { isAboutAccess, isDataAddress, mayBeAccessOrData } from '../meaning/access.ts';
import { bringsSourceName, textsIn, whyForeign, type Environments } from '../meaning/foreign.ts';
import { nameOfThing, type PlacedVersion } from '../meaning/things.ts';
import { meaningOf } from '../meaning/value.ts';
import { isReleaseOf } from '../meaning/version-numbers.ts';
import { floats } from '../meaning/versions.ts';
import { scalarsIn, type Visit } from '../paths/walk.ts';

// What a reviewer must agree to, even where the setting is the destination's own.

export type Guard = 'access' | 'data-address' | 'untried-version';

/**
 * @param theirs what the source has at that place
 * @param sourceRuns whether the source runs the thing that a version is of, although it has nothing at that place
 */
export function guardOn(
  values: EditedValues,
  theirs: Visit | undefined,
  sourceRuns: (version: PlacedVersion) => boolean,
): Guard | undefined {
  if (changesAccess(values)) return 'access';
  if (changedIn(values.come, values.gone).some(({ node, scope }) => isDataAddress(node, scope.path))) {
    return 'data-address';
  }
  const isUntried = (version: PlacedVersion) => {
    const rivals = rivalsOf(version, theirs);
    if (rivals.length === 0) return sourceRuns(version);
    return !leavesOpen(rivals, version) && !rivals.some(({ text }) => text === version.text);
  };
  return newVersions(values).some(isUntried) ? 'untried-version' : undefined;
}

/** Whether an edit sets a version where the source's floats, or the release of the source's candidate. */
export function setsOpenVersion(values: EditedValues, theirs: Visit | undefined): boolean {
  const versions = newVersions(values);
  return versions.length > 0 && versions.every((version) => leavesOpen(rivalsOf(version, theirs), version));
}

/** A source that floats vouches for no version, and forbids none. */
function leavesOpen(rivals: PlacedVersion[], version: PlacedVersion): boolean {
  return (rivals.length > 0 && rivals.every(floats)) || rivals.some(({ text }) => isReleaseOf(version.text, text));
}

/** The source's versions of the same thing at that place. */
function rivalsOf(version: PlacedVersion, theirs: Visit | undefined): PlacedVersion[] {
  const all = versionsWithin(theirs);
  return all.filter((other) => all.length === 1 || nameOfThing(other) === nameOfThing(version));
}

/** Whether a rule that covered these values would hide a version, access or a database's address. */
export function mustBeSeen({ gone, come }: EditedValues): boolean {
  const scalars = [gone, come].flatMap((top) => (top ? scalarsIn(top) : []));
  return (
    scalars.some(({ node, scope }) => mayBeAccessOrData(node, scope.path)) ||
    [gone, come].some((top) => versionsWithin(top).length > 0)
  );
}

export function changesAccess({ gone, come }: EditedValues): boolean {
  return [...changedIn(come, gone), ...changedIn(gone, come)].some(({ node, scope }) =>
    isAboutAccess(node, scope.path),
  );
}

/** The releases that an edit brings, and any floating tag that it puts in the place of one. */
export function newVersions({ gone, come }: EditedValues): PlacedVersion[] {
  const old = versionsWithin(gone);
  const hadRelease = old.some(({ isRelease }) => isRelease);
  return versionsWithin(come).filter(
    ({ text, isRelease }) => (isRelease || hadRelease) && !old.some((one) => one.text === text),
  );
}

export function versionsWithin(top: Visit | undefined): PlacedVersion[] {
  return (top ? scalarsIn(top) : []).flatMap((visit) =>
    meaningOf(visit).versions.map((version) => ({ ...version, visit })),
  );
}

/** Whether an edit writes the source's name. */
export function namesSource({ gone, come }: EditedValues, environments: Environments): boolean {
  const valuesIn = (top: Visit | undefined) => (top ? scalarsIn(top).map(({ node }) => node.text) : []);
  return bringsSourceName(valuesIn(come), gone ? textsIn(gone) : [], environments);
}

/** Whether an edit puts an id or a database that only the source uses in the place of another. */
export function takesSourcesOwn({ gone, come }: EditedValues, environments: Environments): boolean {
  if (!gone || !come) return false;
  const isOtherDatabase = changedIn(come, gone).some(
    ({ node, scope }) => isDataAddress(node, scope.path) && !environments.destination.has(node.text),
  );
  return isOtherDatabase || whyForeign(come, gone, environments) !== undefined;
}

/** The scalars of one value that another lacks. */
function changedIn(value: Visit | undefined, other: Visit | undefined): ReturnType<typeof scalarsIn> {
  const known = new Set((other ? scalarsIn(other) : []).map(({ node }) => fingerprint(node)));
  return (value ? scalarsIn(value) : []).filter(({ node }) => !known.has(fingerprint(node)));
}
