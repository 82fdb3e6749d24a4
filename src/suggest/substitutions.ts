import { align } from '../delta/align.ts';
import { documentScope, matchDocuments } from '../delta/documents.ts';
import type { FilePair } from '../delta/pairing.ts';
import { escapeRegex } from '../delta/pattern.ts';
import type { FilePlan } from '../delta/plan.ts';
import type { Scope } from '../delta/scope.ts';
import { commonOrder, linkedItems, rangesBetween } from '../delta/sequence.ts';
import { collect } from '../report/groups.ts';
import type { Node } from '../yaml/tree.ts';
import { withExceptions, WORD, type Couple, type Replacement } from './exceptions.ts';
import { isVersionName, stringsIn, type Candidate } from './evidence.ts';

/** A stretch of text in which two strings differ, with a little of the source's text on each side. */
interface Substitution {
  before: string;
  from: string;
  to: string;
  after: string;
}

const LONGEST_TEXT = 2000;
const MOST_CANDIDATES = 60;

/** Content transforms from substitutions that recur, the most frequent first. None makes an equal value unequal. */
export function contentCandidates(
  plans: FilePlan[],
  environments: Replacement,
  isSecret: (text: string) => boolean,
): Candidate[] {
  const couples = plans.flatMap(couplesOf);
  const equal = [...new Set(couples.filter(([a, b]) => a === b).map(([a]) => a))];
  const differing = couples.filter(([a, b]) => a !== b && a.length < LONGEST_TEXT && !isSecret(a) && !isSecret(b));
  differing.push(...renamedStrings(plans, environments));
  const reason = 'these substitutions recur, and change no value that is already equal';
  return rank(differing, environments).flatMap(({ variants, count }) =>
    variants
      .flatMap((rule) => withExceptions(rule, equal, differing) ?? [])
      .map((rule) => ({
        settings: { transforms: { '**': { content: [rule] } } },
        confidence: Math.min(0.95, 0.3 + count * 0.1),
        reason,
      })),
  );
}

/** An item or document that is named after its environment shows as one added and one removed, not as a changed string. */
function renamedStrings(plans: FilePlan[], environments: Replacement): Couple[] {
  const oneSided = plans.flatMap(({ changes }) => changes).filter(({ from, to }) => !(from && to));
  const added = new Set(stringsIn(oneSided.map(({ to }) => to)));
  const removed = new Set(stringsIn(oneSided.map(({ from }) => from)));
  return [...added]
    .map((text): Couple => [text, text.replaceAll(environments.find, environments.replace)])
    .filter(([text, renamed]) => renamed !== text && removed.has(renamed));
}

/** Filename transforms that would pair files which only one side has. */
export function filenameCandidates(files: FilePair[], environments: Replacement): Candidate[] {
  const added = files.filter(({ exists }) => !exists).map(({ name }) => name);
  const extra = files.filter(({ sourcePath }) => sourcePath === undefined).map(({ name }) => name);
  const tooMany = added.length * extra.length > 40_000;
  const couples = added.flatMap((name): Couple[] =>
    tooMany
      ? [[name, name.replaceAll(environments.find, environments.replace)]]
      : extra.filter((other) => substitutionsIn([name, other]).length === 1).map((other) => [name, other]),
  );
  return rank(couples, environments)
    .filter(
      ({ isEnvironment, from, to }) =>
        isEnvironment || [from, to].every((word) => /dev|test|uat|qa|st(?:a?g)|pro?d|live|int/i.test(word)),
    )
    .flatMap(({ variants }) =>
      variants.map((rule) => ({
        settings: { transforms: { '**': { filename: [rule] } } },
        confidence: 0.9,
        reason: 'this pairs files that differ in name only by their environment',
      })),
    );
}

/** The substitutions that recur, the most frequent first. One that swaps the environments' names gets a head start. */
function rank(couples: Couple[], environments: Replacement) {
  const groups = collect(couples.flatMap(substitutionsIn), ({ from, to }) => `${from}\0${to}`);
  const ranked = groups.map((group) => {
    const { from, to } = group[0];
    const has = (text: string, word: string) => text.toLowerCase().includes(word.toLowerCase());
    const isEnvironment = has(from, environments.find) && (has(to, environments.replace) || to === '');
    return { from, to, isEnvironment, count: group.length + (isEnvironment ? 2 : 0), group };
  });
  // Short numbers are sizes and versions; long ones are account ids.
  const isQuantity = (text: string) =>
    /^[v:]?[\d.]{1,9}[a-zA-Z]{0,2}$/.test(text) || /^(?:true|false|\W*)$/i.test(text);
  return ranked
    .filter(
      ({ count, from, to }) =>
        count >= 2 && !(isQuantity(from) && isQuantity(to)) && !/[\n]/.test(from + to) && from.length + to.length < 120,
    )
    .sort((a, b) => b.count - a.count)
    .slice(0, MOST_CANDIDATES)
    .map((entry) => ({ ...entry, variants: variantsOf(entry.group) }));
}

/** The bare substitution, then narrower ones that need the words around it. */
function variantsOf(group: [Substitution, ...Substitution[]]): Replacement[] {
  // `\b` takes an underscore for part of a word, so next to one the boundary has to be spelt out.
  const [open, close] = group.some(({ before, after }) => before.endsWith('_') || after.startsWith('_'))
    ? ['(?<![a-zA-Z0-9])', '(?![a-zA-Z0-9])']
    : ['\\b', '\\b'];
  const rule = (before: string, { from, to }: Substitution, after: string): Replacement => {
    const text = before + from + after;
    const edge = (character: string | undefined, boundary: string) =>
      /[a-z\d]/i.test(character ?? '') ? boundary : '';
    return {
      find: edge(text[0], open) + escapeRegex(text) + edge(text.at(-1), close),
      replace: (before + to + after).replaceAll('$', '$$$$'),
    };
  };
  const contexts = group
    .flatMap((found) => [found.before && rule(found.before, found, ''), found.after && rule('', found, found.after)])
    .filter((variant) => variant !== '');
  const counts = new Map<string, { variant: Replacement; count: number }>();
  for (const variant of contexts) {
    counts.set(variant.find, { variant, count: (counts.get(variant.find)?.count ?? 0) + 1 });
  }
  const narrow = [...counts.values()]
    .filter(({ count }) => count >= Math.min(2, group.length))
    .sort((a, b) => b.count - a.count);
  return [
    ...(/[a-z\d]{3}/i.test(group[0].from) ? [rule('', group[0], '')] : []),
    ...narrow.slice(0, 12).map(({ variant }) => variant),
  ];
}

function substitutionsIn([source, destination]: Couple): Substitution[] {
  const tokens = (text: string): string[] => text.match(new RegExp(`${WORD.source}|[^]`, 'gi')) ?? [];
  const [a, b] = [tokens(source), tokens(destination)];
  const context = (from: number, to: number) =>
    a
      .slice(Math.max(0, from), to)
      .join('')
      .replace(/^.*\n|\n.*$/s, '');
  return rangesBetween(commonOrder(a, b), a.length, b.length).map(({ aFrom, aTo, bFrom, bTo }) => ({
    before: context(aFrom - 2, aFrom),
    from: a.slice(aFrom, aTo).join(''),
    to: b.slice(bFrom, bTo).join(''),
    after: context(aTo, aTo + 2),
  }));
}

/** The source's and the destination's string at every place that both have, but for skipped ones and differing versions. */
function couplesOf({ wanted, destination, rules }: FilePlan): Couple[] {
  const couples: Couple[] = [];
  const visit = (a: Node, b: Node | undefined, scope: Scope) => {
    if (scope.skipped) return;
    if (a.kind === 'scalar' && b?.kind === 'scalar' && a.type === 'string') {
      if (a.text === b.text || !isVersionName(scope.name ?? '') || a.text.includes('/')) couples.push([a.text, b.text]);
    } else if (a.kind === 'map' && b?.kind === 'map') {
      for (const [key, entry] of a.entries) visit(entry.value, b.entries.get(key)?.value, scope.key(key));
    } else if (a.kind === 'list' && b?.kind === 'list') {
      const { links } = align(b.items, a.items, scope);
      for (const [[index, current], source] of linkedItems(links, [...b.items.entries()], a.items)) {
        visit(source.value, current.value, scope.item(index, [current.value]));
      }
    }
  };
  const documents = destination?.documents ?? [];
  for (const [current, source] of linkedItems(matchDocuments(documents, wanted, rules), documents, wanted)) {
    visit(source.value, current.value, documentScope(current, undefined, rules));
  }
  return couples;
}
