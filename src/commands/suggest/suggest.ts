import type { Config, ConfiguredPair } from '../../config/load.ts';
import { sideNames } from '../../config/names.ts';
import type { Settings } from '../../config/schema.ts';
import type { Change } from '../../delta/change.ts';
import { shortPath } from '../../delta/path.ts';
import type { FilePlan } from '../../delta/plan.ts';
import type { TraceResult } from '../../history/walk.ts';
import { MASK } from '../../mask/data.ts';
import { findEmbedded } from '../../mask/embedded.ts';
import { Masker } from '../../mask/masker.ts';
import { localHistory } from '../../project/baselines.ts';
import { traceChanges } from '../../project/reviewing.ts';
import type { Project } from '../../project/workspace.ts';
import { plural, sanitize } from '../../report/text.ts';
import type { Candidate } from '../../suggest/evidence.ts';
import { neverAgreedCandidates, skipCandidates } from '../../suggest/own-settings.ts';
import { stopRuleCandidates } from '../../suggest/stop-rules.ts';
import { contentCandidates, filenameCandidates } from '../../suggest/substitutions.ts';
import { indent, ruleLines, type Suggestion } from '../../suggest/write-yaml.ts';
import { RuleTrials, type SuggestOptions } from './rule-trials.ts';

export interface Advice {
  pair: ConfiguredPair;
  suggestions: Suggestion[];
  /** How many differences there are without the suggestions, and with them. */
  before: number;
  after: number;
}

/** A value that the sides have never agreed on counts as an environment's own only after this much history. */
const SETTLED = { versions: 5, days: 30 };

/** Proposes rules for each pair. Every rule is tried on the real files, and kept only for what it explains. */
export function suggest(project: Project, options: SuggestOptions = {}): Advice[] {
  return project.pairs.map((pair) => adviseOn(project, pair, options));
}

function adviseOn(project: Project, pair: ConfiguredPair, options: SuggestOptions): Advice {
  const trials = new RuleTrials(project, pair, options);
  const before = trials.state.differences;
  const [find, replace] = sideNames(pair.source, pair.destination);
  const environments = { find, replace };
  const masker = maskerFor(trials.plans);
  const isSecret = (text: string) => masker.scrub(text) !== text || findEmbedded(text).length > 0;

  trials.tryRenames(filenameCandidates(trials.files, environments));
  // A string can need several substitutions before it is equal, so a second round sees what the first left.
  for (let round = 0; round < 2; round++) {
    trials.tryTransforms(contentCandidates(trials.plans, environments, isSecret));
  }
  trials.dropUnneededTransforms();
  trials.trySkips(skipCandidates(trials.plans.flatMap(({ changes }) => changes)));
  trials.trySkips(neverAgreedCandidates(neverAgreed(project, trials)));
  const stopRules = stopRuleCandidates(trials.plans)
    .filter((candidate) => !repeatsStopRule(candidate, pair) && trials.isConfident(candidate))
    .map((candidate) => ({ ...candidate, explains: 0 }));
  const suggestions = [...trials.kept, ...stopRules].filter((suggestion) => !quotesSecret(suggestion, masker));
  return { pair, suggestions, before, after: trials.state.differences };
}

function maskerFor(plans: FilePlan[]): Masker {
  const masker = new Masker();
  for (const { source, destination, rules } of plans) {
    for (const content of [source, destination]) if (content) masker.learnContent(content, rules.masks);
  }
  return masker;
}

function quotesSecret({ settings }: Candidate, masker: Masker): boolean {
  const scrub = (_: string, value: unknown) => (typeof value === 'string' ? masker.scrub(value) : value);
  return JSON.stringify(settings, scrub).includes(MASK);
}

/** Whether the pair already has a stop rule of the same type on the same path, under any glob. */
function repeatsStopRule(candidate: Candidate, pair: ConfiguredPair): boolean {
  const rulesOf = ({ stopRules = {} }: Settings) => Object.values(stopRules).flat();
  return rulesOf(candidate.settings).some((proposed) =>
    rulesOf(pair.settings).some(
      ({ type, path }) => type === proposed.type && (path && shortPath(path)) === proposed.path,
    ),
  );
}

export function describeAdvice(advice: Advice[], config: Config): string {
  const body = config.settings.pairs
    ? ['pairs:', ...advice.flatMap((one) => indent([`- name: ${one.pair.name}`, ...indent(adviceLines(one))]))]
    : advice.flatMap(adviceLines);
  return sanitize(`${[`# Review these, then merge them into ${config.path}.`, ...body].join('\n')}\n`);
}

function adviceLines({ pair, suggestions, before, after }: Advice): string[] {
  const outcome = suggestions.length > 0 ? `${after} with these rules` : 'and no rule to suggest';
  return [
    `# ${pair.sourceName} → ${pair.label}: ${plural(before, 'difference')}, ${outcome}.`,
    ...ruleLines(suggestions),
  ];
}

/** The differences for which a long history shows no commit at which the two sides agreed. */
function neverAgreed(project: Project, { state }: RuleTrials): { change: Change; file: string }[] {
  if (!hasHistory(project)) return [];
  const differing = state.planned.filter(({ plan }) => plan.action === 'change');
  const traces = traceChanges(localHistory(project), state.pair, differing);
  const settledBy = Date.now() / 1000 - SETTLED.days * 86_400;
  const hasNeverAgreed = ({ provenance: { origin, truncated, source }, versions }: TraceResult) =>
    origin === 'unknown' && !truncated && versions >= SETTLED.versions && (source?.time ?? Infinity) < settledBy;
  return differing.flatMap(({ plan, file }) =>
    plan.changes.flatMap((change) => {
      const traced = traces.get(change);
      return traced && hasNeverAgreed(traced) ? [{ change, file: file.name }] : [];
    }),
  );
}

function hasHistory({ workspace }: Project): boolean {
  try {
    return Boolean(workspace.git.findCommit('HEAD'));
  } catch {
    // `suggest` also works outside a repository.
    return false;
  }
}
