import type { ItemList } from '../delta/match/item-list.ts';
import { collect } from '../lists/collect.ts';
import { equalLinks, zip } from '../lists/sequence.ts';

// An item with no name and no signature is known only by its content. If one commit takes some such items out of a list
// and puts others in, any of the new ones may be any of the old ones, edited. Together they form a family.

/** One version of a list, as the contents of its items. */
type ListVersion = Pick<ItemList, 'contents' | 'signatures' | 'indexOf'>;

/** What the source's history says of one item that the destination loses, gains or edits. */
export type Succession =
  /** Its family goes from a state that the source had to one that the source had later. */
  | 'follows'
  /** The source never had the item that goes, so that was the destination's own. */
  | 'own'
  | 'unknown';

/**
 * Tells, for items that a change to the destination touches, whether it only follows the source.
 * @param sourceVersions newest first
 */
export function successionIn(
  sourceVersions: ListVersion[],
  destination: Record<'before' | 'after', ListVersion>,
): (item: Partial<Record<'before' | 'after', string>>) => Succession {
  const families = familiesIn(sourceVersions);
  const [before, after, ...states] = [destination.before, destination.after, ...sourceVersions].map(({ contents }) =>
    statesOf(contents, families),
  );
  const familyOf = (content: string) => families.get(content) ?? content;
  const reachedBy = (content: string) =>
    states.findIndex((state) => state.get(familyOf(content)) === after?.get(familyOf(content)));
  const follows = (content: string) => {
    const [family, reached] = [familyOf(content), reachedBy(content)];
    return reached >= 0 && states.slice(reached).some((state) => state.get(family) === before?.get(family));
  };
  const everHad = new Set(sourceVersions.flatMap(({ contents }) => contents));
  return (item) => {
    const isSound = item.after === undefined || reachedBy(item.after) >= 0;
    if (item.before !== undefined && !everHad.has(item.before)) return isSound ? 'own' : 'unknown';
    return [item.before, item.after].every((content) => content === undefined || follows(content))
      ? 'follows'
      : 'unknown';
  };
}

/** For each content that has relatives, the one that stands for its family. */
function familiesIn(versions: ListVersion[]): Map<string, string> {
  const families = new Map<string, string[]>();
  const join = (contents: string[]) => {
    const members = [...new Set(contents.map((content) => families.get(content) ?? [content]))].flat();
    for (const member of members) families.set(member, members);
  };
  for (const [newer, older] of zip(versions.slice(0, -1), versions.slice(1))) {
    const [gained, lost] = [onlyIn(newer, older), onlyIn(older, newer)];
    if (gained.length > 0 && lost.length > 0) join([...gained, ...lost]);
    for (const [at, signature] of newer.signatures.entries()) {
      const [now, then] = [newer.contents[at], older.contents[older.indexOf(signature) ?? -1]];
      if (now !== undefined && then !== undefined && now !== then) join([now, then]);
    }
  }
  return new Map([...families].map(([content, [first = content]]) => [content, first]));
}

/** The contents of the items that the other version lacks, both by signature and by content. */
function onlyIn(list: ListVersion, other: ListVersion): string[] {
  const unsigned = (one: ListVersion, two: ListVersion) =>
    [...one.contents.entries()].filter(([at]) => two.indexOf(one.signatures[at]) === undefined);
  const own = unsigned(list, other);
  const shared = new Set(equalLinks(own, unsigned(other, list)).map(([at]) => at));
  return own.flatMap(([at, content]) => (shared.has(at) ? [] : [content]));
}

/** Which members of each family a list has, as one text. */
function statesOf(contents: string[], families: Map<string, string>): Map<string, string> {
  const familyOf = (content: string) => families.get(content) ?? content;
  return new Map(collect(contents, familyOf).map((members) => [familyOf(members[0]), members.sort().join('\0')]));
}
