import type { FilePair } from '../delta/pairing.ts';
import type { FilePlan } from '../delta/plan.ts';
import { collect } from '../lists/collect.ts';
import { commonOrder, itemsBetween } from '../lists/sequence.ts';
import { ENVIRONMENT_ORDER, USUAL_ENVIRONMENTS } from '../meaning/environments.ts';
import { isId } from '../meaning/identifiers.ts';
import { escapeRegex } from '../paths/pattern.ts';
import { couplesOf, stringsIn, type Couple } from './couples.ts';
import type { Suggestion } from './evidence.ts';

/** What the two sides are called, such as `values-uat` or `staging-eu`. */
export type Names = [source: string, destination: string];

/** One text for another, wherever it stands as whole words. */
interface Swap {
  from: string;
  to: string;
  /** The longer texts are swapped first, since they may hold the environment's name. Then the name is dropped, and last it is replaced. */
  kind: 'id' | 'host' | 'drop' | 'name' | 'value';
}

const KINDS: Swap['kind'][] = ['id', 'host', 'drop', 'name', 'value'];
const REASONS = {
  id: 'each side uses its own id here, in several places',
  host: 'the environments’ names',
  drop: 'the environments’ names',
  name: 'the environments’ names',
  value: 'the environments’ names',
};
const ORDINARY_WORD = /^(?:dev|develop|test|int|ci|sit|acc|stage|local|live|canary)$/;
const MOST_SWAPS = 8;
const MOST_IDS = 4;
const LEAST_HOSTS = 4;

/** Content transforms: from the environments' names, and from ids that recur. Each is kept only if it makes values equal. */
export function contentTransforms(plans: FilePlan[], names: Names, isSecret: (text: string) => boolean): Suggestion[] {
  const all = plans.flatMap(couplesOf).filter(([a, b]) => a === b || !(isSecret(a) || isSecret(b)));
  const named = nameSwaps(names);
  const couples = [...all, ...renamedStrings(plans, named)];
  const underscores = couples.some(
    ([a, b]) => a !== b && named.some(({ from }) => a.includes(`_${from}`) || a.includes(`${from}_`)),
  );
  const byName = chooseSwaps([...named, ...hostSwaps(couples, named)], [], couples, underscores);
  const chosen = chooseSwaps(idSwaps(couples, byName, names, underscores), byName, couples, underscores);
  const applyAll = applier(chosen, underscores);
  return chosen.flatMap((swap) => {
    const helped = couples.filter(differsLessWith(swap, chosen, underscores));
    // Bringing values closer is not enough: a rule that never gives the destination's value is wrong.
    const explains = helped.filter(([a, b]) => applyAll(a) === b).length;
    const settings = { transforms: { '**': { content: [ruleOf(swap, underscores)] } } };
    return explains > 0 ? [{ settings, confidence: 0.9, reason: REASONS[swap.kind], explains }] : [];
  });
}

/** A filename transform that pairs files whose names differ only by their environments'. */
export function filenameTransforms(files: FilePair[], names: Names): Suggestion[] {
  const extra = new Set(files.flatMap(({ name, sourcePath }) => (sourcePath === undefined ? [name] : [])));
  const paired = files.flatMap(({ name, exists, sourcePath }) => (exists && sourcePath ? [name] : []));
  const trials = nameSwaps(names).map((swap) => {
    const rename = applier([swap], true);
    const gained = files.filter(({ name, exists }) => !exists && extra.has(rename(name))).length;
    // A pattern's own part of a name is the same for every file, and is not what a transform renames.
    const isHarmless = paired.every((name) => rename(name) === name);
    return { swap, explains: isHarmless ? gained : 0 };
  });
  const [best] = trials.sort((a, b) => b.explains - a.explains);
  if (!best?.explains) return [];
  const settings = {
    transforms: {
      '**': {
        filename: [
          ruleOf(
            best.swap,
            files.some(({ name }) => name.includes('_')),
          ),
        ],
      },
    },
  };
  return [
    { settings, confidence: 0.9, reason: 'files that are named after their environments', explains: best.explains },
  ];
}

/** Each way in which values may call the source, with each way in which they may call the destination, or leave it unsaid. */
function nameSwaps([source, destination]: Names): Swap[] {
  const [theirs, ours] = [spellingsOf(source), spellingsOf(destination)];
  const own = (words: string[], others: string[]) => words.filter((word) => !others.includes(word));
  return own(theirs, ours).flatMap((from): Swap[] => [
    ...own(ours, theirs).flatMap((to) => formsOf(from, to)),
    ...[`-${from}`, `${from}.`, `${from}-`, `.${from}`].map((text): Swap => ({ from: text, to: '', kind: 'drop' })),
  ]);
}

/** The bare word first. One that has other meanings, as in `/dev/null` or `npm test`, is swapped only as a part of a name. */
function formsOf(from: string, to: string): Swap[] {
  const forms = [
    ...(ORDINARY_WORD.test(from) ? [] : [['', '']]),
    ['-', ''],
    ['', '-'],
    ['', '.'],
    ['_', ''],
    ['=', ''],
  ];
  return [
    ...forms.map(([before = '', after = '']): Swap => ({
      from: before + from + after,
      to: before + to + after,
      kind: 'name',
    })),
    { from: from.toUpperCase(), to: to.toUpperCase(), kind: 'name' },
    // `test` is also the whole value of a Helm hook, and a word of many a command.
    ...(ORDINARY_WORD.test(from) && from !== 'test' ? [{ from, to, kind: 'value' } as const] : []),
  ];
}

/** In hosts, the name may be dropped from one domain and replaced in another, so the commonest domains get swaps of their own. */
function hostSwaps(couples: Couple[], named: Swap[]): Swap[] {
  const differing = couples.filter(([a, b]) => a !== b);
  return collect(
    named.flatMap(({ from, to, kind }) =>
      kind === 'name' && from.endsWith('.') ? [{ from: from.slice(0, -1), to: to.slice(0, -1) }] : [],
    ),
    ({ from }) => from,
  ).flatMap((swaps) => {
    const [{ from }] = swaps;
    const domains = differing.flatMap(
      ([a]) => a.match(new RegExp(`(?<=\\b${escapeRegex(from)}\\.)[a-z\\d]+`, 'g')) ?? [],
    );
    const common = collect(domains, (domain) => domain).filter(({ length }) => length >= LEAST_HOSTS);
    return common.flatMap(([domain]) =>
      ['', ...swaps.map(({ to }) => `${to}.`)].map((to): Swap => ({
        from: `${from}.${domain}`,
        to: to + domain,
        kind: 'host',
      })),
    );
  });
}

/** A side's name, and the usual words for the environment that it names: `int` in `idfint`, or `stg` for `staging`. */
function spellingsOf(name: string): string[] {
  const joined = name.replace(/^(pre|non)[-_]/, '$1');
  const parts = joined.toLowerCase().split(/[^a-z]+/);
  const exact = USUAL_ENVIRONMENTS.filter((word) => parts.includes(word));
  const found = exact.length > 0 ? exact : USUAL_ENVIRONMENTS.filter((word) => word.length > 2 && name.endsWith(word));
  const synonyms = found.flatMap((word) => ENVIRONMENT_ORDER.find((words) => words.includes(word)) ?? []);
  const isSpelling = (synonym: string) => found.some((word) => word[0] === synonym[0]);
  return [...new Set([name, joined, ...found, ...synonyms.filter(isSpelling)])];
}

/** An item or document that is named after its environment shows as one added and one removed, not as a changed string. */
function renamedStrings(plans: FilePlan[], swaps: Swap[]): Couple[] {
  const oneSided = plans.flatMap(({ changes }) => changes).filter(({ from, to }) => !(from && to));
  const removed = new Set(stringsIn(oneSided.map(({ from }) => from)));
  const renamers = swaps.map((swap) => applier([swap], true));
  const added = [...new Set(stringsIn(oneSided.map(({ to }) => to)))].filter((text) => !removed.has(text));
  return added.flatMap((text): Couple[] => {
    const renamed = renamers.map((rename) => rename(text)).find((result) => removed.has(result));
    return renamed === undefined ? [] : [[text, renamed]];
  });
}

/** Ids that stand for each other in several places, and never for anything else: accounts, clusters, projects. */
function idSwaps(couples: Couple[], byName: Swap[], [source]: Names, underscores: boolean): Swap[] {
  const rename = applier(byName, underscores);
  const tokensOf = (text: string): string[] => text.match(/[a-z\d]+(?:-[a-z\d]+)*|[^]/gi) ?? [];
  const found = couples.flatMap(([a, b]) => {
    if (rename(a) === b) return [];
    const [x, y] = [tokensOf(a), tokensOf(b)];
    return itemsBetween(commonOrder(x, y), x, y).flatMap(([[from, more], [to, further]]) =>
      from && to && !more && !further ? [{ from, to }] : [],
    );
  });
  const spellings = spellingsOf(source);
  const isIdPair = ({ from, to }: { from: string; to: string }) => {
    // Such as `shop-staging-4f2a`, which the names alone do not turn into `shop-live-77c1`.
    const isNamed = from.split('-').some((word) => spellings.includes(word)) && /\d/.test(from) && rename(from) !== to;
    return isNamed || (isId(from) && isId(to));
  };
  const destinationText = couples.map(([, b]) => b).join('\n');
  return collect(found.filter(isIdPair), ({ from }) => from)
    .filter(
      (uses) => uses.length > 1 && uses.every(({ to }) => to === uses[0].to) && !destinationText.includes(uses[0].from),
    )
    .sort((a, b) => b.length - a.length)
    .slice(0, MOST_IDS)
    .map(([{ from, to }]) => ({ from, to, kind: 'id' }));
}

/** Adds to `given`, one at a time, the swap that leaves the fewest words different, for as long as one helps. */
function chooseSwaps(candidates: Swap[], given: Swap[], all: Couple[], underscores: boolean): Swap[] {
  const present = candidates.filter(({ from }) => all.some(([a, b]) => a !== b && a.includes(from)));
  const couples = all.filter(([a]) => present.some(({ from }) => a.includes(from)));
  const costOf = (swaps: Swap[]) => {
    const apply = applier(swaps, underscores);
    return couples.reduce((sum, [a, b]) => sum + cost(apply(a), b), 0);
  };
  let best = { swaps: given, cost: costOf(given) };
  while (best.swaps.length < MOST_SWAPS) {
    const { swaps: sofar } = best;
    const [next] = present
      .filter((swap) => sofar.every((other) => other.from !== swap.from && !feeds(other, swap) && !feeds(swap, other)))
      .map((swap) => [...sofar, swap].sort((a, b) => KINDS.indexOf(a.kind) - KINDS.indexOf(b.kind)))
      .map((swaps) => ({ swaps, cost: costOf(swaps) }))
      .sort((a, b) => a.cost - b.cost);
    // A further rule must do more than the first, or it is likely to fit only by chance.
    if (!next || best.cost - next.cost < (sofar.length === 0 ? 1 : 4)) break;
    best = next;
  }
  return best.swaps;
}

/** Whether one swap would rewrite what another has produced. */
function feeds(first: Swap, second: Swap): boolean {
  return applier([second], true)(`-${first.to}.`) !== `-${first.to}.`;
}

/** How many words two strings do not share, and one more if they differ at all. */
function cost(a: string, b: string): number {
  if (a === b) return 0;
  const counts = new Map<string, number>();
  for (const word of a.match(/[a-z\d]+/gi) ?? []) counts.set(word, (counts.get(word) ?? 0) + 1);
  for (const word of b.match(/[a-z\d]+/gi) ?? []) counts.set(word, (counts.get(word) ?? 0) - 1);
  return [...counts.values()].reduce((sum, count) => sum + Math.abs(count), 1);
}

function differsLessWith(swap: Swap, all: Swap[], underscores: boolean): (couple: Couple) => boolean {
  const [withIt, without] = [
    applier(all, underscores),
    applier(
      all.filter((other) => other !== swap),
      underscores,
    ),
  ];
  return ([a, b]) => a.includes(swap.from) && cost(withIt(a), b) < cost(without(a), b);
}

function applier(swaps: Swap[], underscores: boolean): (text: string) => string {
  const rules = swaps.map((swap) => ({ ...swap, find: new RegExp(ruleOf(swap, underscores).find, 'g') }));
  return (text) =>
    rules.reduce((sofar, { from, find, to }) => (sofar.includes(from) ? sofar.replace(find, to) : sofar), text);
}

/** @param underscores `\b` takes an underscore for part of a word, so where one stands next to the name, the boundary is spelt out */
function ruleOf({ from, to, kind }: Swap, underscores: boolean): { find: string; replace: string } {
  if (kind === 'value') return { find: `^${escapeRegex(from)}$`, replace: to };
  const [open, close] = underscores && kind !== 'id' ? ['(?<![a-zA-Z0-9])', '(?![a-zA-Z0-9])'] : ['\\b', '\\b'];
  return { find: (/^\w/.test(from) ? open : '') + escapeRegex(from) + (/\w$/.test(from) ? close : ''), replace: to };
}
