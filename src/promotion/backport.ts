import { planSafely } from '../carry/mirror.ts';
import { divided, inSmallestParts } from '../carry/parts.ts';
import { replan } from '../carry/replan.ts';
import { reviewOf, type Part, type Review } from '../carry/review.ts';
import { textInUse, Usage } from '../carry/usage.ts';
import type { BackportFacts, Steering } from '../carry/waiting/facts.ts';
import { applyRules } from '../carry/waiting/rule.ts';
import { BACKPORTED, STEERED } from '../carry/waiting/rules.ts';
import type { ConfiguredPair } from '../config/load.ts';
import type { Change } from '../delta/change.ts';
import { outputOf } from '../delta/output.ts';
import { pairFiles, pairPaths, type FilePair } from '../delta/pairing.ts';
import { planFile, planMirror, type FilePlan } from '../delta/plan.ts';
import { transformSegment, transformText } from '../delta/transform.ts';
import type { Content } from '../formats/content.ts';
import { fileOf } from '../formats/part-path.ts';
import { children, textAt, type Slot } from '../formats/tree.ts';
import { Classifier } from '../gate/classify.ts';
import { MASK } from '../mask/data.ts';
import type { Masker } from '../mask/masker.ts';
import { Cursor } from '../paths/cursor.ts';
import { formatPath } from '../paths/path.ts';
import { escapeRegex, Pattern } from '../paths/pattern.ts';
import type { StopRule, Transform } from '../paths/rules.ts';
import { readSides } from '../project/files.ts';
import type { Planned, ReviewedFile } from '../project/planning.ts';
import { withSecretMasks } from '../project/secret-files.ts';
import type { Project } from '../project/workspace.ts';
import { ReportBuilder } from '../report/builder.ts';

/** A pair's file as a sync sees it, and those of its differences that are to go the other way. */
interface Hotfixed {
  pair: ConfiguredPair;
  file: FilePair;
  plan: FilePlan;
  hotfixes: Change[];
}

/** Plans the edits that take a destination's hotfixes to its source. Each is planned with the source as the file to write. */
export function planBackport(
  pair: ConfiguredPair,
  forward: Planned[],
  masker: Masker,
  declinedIn?: Steering['declinedIn'],
): ReviewedFile[] {
  return forward.flatMap(({ file, plan }) => {
    // A reverted promotion is not the destination's own work.
    const hotfixes = plan.changes.filter(
      ({ kept, provenance }) => kept === 'hotfix' && provenance?.origin === 'destination' && !provenance.revert,
    );
    return reversed({ pair, file, plan, hotfixes }, masker, declinedIn) ?? [];
  });
}

/** Takes an edit of a middle environment on up its chain, wherever the one above had the same value until now. */
export function planUpstream(project: Project, edited: Planned, masker: Masker, seen: string[] = []): ReviewedFile[] {
  const { snapshot, config } = project;
  const { path } = edited.file;
  if (edited.output === edited.plan.destination || seen.includes(path)) return [];
  return config.pairs.flatMap((pair) => {
    const file = (pair.rename ? pairFiles(snapshot, pair) : pairPaths(snapshot, pair, [path])).find(
      (found) => found.path === path,
    );
    if (!file?.sourcePath) return [];
    const rules = withSecretMasks(pair.rulesFor(file.name), file, snapshot);
    const input = { ...readSides(snapshot, file, rules), rules, prune: false };
    const differed = new Set(planSafely(input).changes.map((change) => placeOf(change)));
    const plan = planSafely({ ...input, destination: edited.output });
    const hotfixes = plan.changes.filter((change) => !change.kept && !differed.has(placeOf(change)));
    const step = reversed({ pair, file, plan, hotfixes }, masker);
    return step ? [step, ...planUpstream(project, step, masker, [...seen, path])] : [];
  });
}

function reversed(hotfixed: Hotfixed, masker: Masker, declinedIn?: Steering['declinedIn']): ReviewedFile | undefined {
  const { pair, file, plan: forward, hotfixes } = hotfixed;
  const { source, destination, rules } = forward;
  if (!source || !destination || !file.sourcePath || hotfixes.length === 0) return undefined;
  const reverseRules = {
    ...rules,
    transforms: inverted(rules.transforms),
    fixed: [],
    stop: Cursor.start<StopRule>([]),
    format: undefined,
  };
  const plan = planFile({ source: destination, destination: source, rules: reverseRules, prune: false });
  new ReportBuilder(masker).learn(plan);
  const target = { ...file, name: fileOf(file.sourcePath), path: file.sourcePath, sourcePath: file.path };
  const hotfixAt = ({ change }: Part) =>
    hotfixes.find((hotfix) => placeOf(hotfix) === placeOf(change, rules.transforms));
  // To the file that is written, the hotfix's commit is the source's.
  const parts = reviewOf({ file: target, plan }).parts.flatMap((part) =>
    divided({
      ...part,
      provenance: { origin: 'source', source: hotfixAt(part)?.provenance?.destination, truncated: false },
    }),
  );
  const outputFor = (review: Review) => outputOf(replan(review), target.path, { format: false });
  const facts: BackportFacts = {
    sourceName: pair.label,
    destinationName: pair.sourceName,
    destination: new Usage(() => [textInUse(source.path, source.bytes)]),
    isHotfix: (part) => isPartOf(hotfixAt(part), part, rules.transforms),
    isMasked: (value) => masker.scrub(JSON.stringify(masker.data(value))).includes(MASK),
    settles: (review) => settles(forward, outputFor(review)),
  };
  const offered = applyRules(BACKPORTED, [{ file: target, plan, parts }], facts).map(inSmallestParts);
  const review = applyRules(STEERED, offered, { declinedIn })[0]!;
  return { file: target, review, plan: replan(review), output: outputFor(review) };
}

/** A pattern cannot be undone, but one that is only a word between boundaries can. `settles` checks the result. */
function inverted(transforms: Transform[]): Transform[] {
  return transforms.toReversed().flatMap(({ find, replace }) => {
    const [, before = '', word, after = ''] =
      /^((?:\\b|\(\?<[!=][^()]*\))*)((?:[\w/:@ -]|\\\W)+)((?:\\b|\(\?[!=][^()]*\))*)$/.exec(find.source) ?? [];
    if (word === undefined || replace === '' || replace.includes('$')) return [];
    return [
      { find: new Pattern(before + escapeRegex(replace) + after, find.place), replace: word.replace(/\\(?=\W)/g, '') },
    ];
  });
}

/** @param transforms for a place that is named as the source names it */
function placeOf({ scope, reorder }: Change, transforms: Transform[] = []): string {
  const named = scope.path.map((segment) => transformSegment(segment, transforms));
  return JSON.stringify([transformText(scope.document ?? '', transforms), formatPath(named), reorder]);
}

/** A list or text may hold a hotfix beside entries and lines that have always been the destination's own. */
function isPartOf(hotfix: Change | undefined, { edit }: Part, transforms: Transform[]): boolean {
  if (!hotfix?.pieces) return hotfix !== undefined;
  const partsOf = (slot: Slot | undefined) =>
    slot?.value.kind === 'list'
      ? children(slot.value).map(({ value }) => textAt(value) ?? '')
      : (textAt(slot?.value) ?? '').split('\n');
  const { gaps, source } = hotfix.pieces;
  const added = gaps.flatMap(({ aFrom, aTo }) => partsOf(hotfix.from).slice(aFrom, aTo));
  const removed = gaps.flatMap(({ bFrom, bTo }) => partsOf(source).slice(bFrom, bTo));
  const allIn = (texts: string[], known: string[]) =>
    texts.every((text) => known.includes(transformText(text, transforms)));
  return edit !== undefined && edit.kind !== 'order' && allIn(edit.added, added) && allIn(edit.removed, removed);
}

/** Whether the gate would see the edited source as following the destination, with nothing new to promote. */
function settles(forward: FilePlan, source: Content | undefined): boolean {
  const classifier = new Classifier(planMirror(forward), planMirror({ ...forward, source }), {
    olderDifferences: false,
  });
  return classifier.findings(new Map(), false).every(({ status }) => status !== 'pending');
}
