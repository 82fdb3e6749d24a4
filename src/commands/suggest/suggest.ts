import type { Config, ConfiguredPair } from '../../config/load.ts';
import { sideNames } from '../../config/names.ts';
import { shortPath } from '../../delta/path.ts';
import { traceOrigins } from '../../history/trace.ts';
import { MASK } from '../../mask/data.ts';
import { findEmbedded } from '../../mask/embedded.ts';
import { Masker } from '../../mask/masker.ts';
import { traceRequestFor } from '../../project/planning.ts';
import type { Project } from '../../project/workspace.ts';
import { plural, sanitize } from '../../report/text.ts';
import type { Candidate } from '../../suggest/evidence.ts';
import { neverAgreedCandidates, skipCandidates } from '../../suggest/own-settings.ts';
import { stopRuleCandidates } from '../../suggest/stop-rules.ts';
import { contentCandidates, filenameCandidates } from '../../suggest/substitutions.ts';
import { indent, ruleLines, type Suggestion } from '../../suggest/write-yaml.ts';
import { localHistory } from '../diff/diff.ts';
import { RuleTrials, type SuggestOptions } from './rule-trials.ts';

export interface Advice {
  pair: ConfiguredPair;
  suggestions: Suggestion[];
  before: number;
  after: number;
}

/** Never agreeing only means something after this much history. */
const SETTLED = { versions: 5, days: 30 };

/** Proposes rules for each pair. Every rule is tried on the real files, and kept only for what it explains. */
export function suggest(project: Project, options: SuggestOptions = {}): Advice[] {
  return project.pairs.map((pair) => {
    const trials = new RuleTrials(project, pair, options);
    const before = trials.state.differences;
    const [find, replace] = sideNames(pair.source, pair.destination);
    const environments = { find, replace };
    const masker = new Masker();
    for (const { source, destination, rules } of trials.plans) {
      for (const content of [source, destination]) if (content) masker.learnContent(content, rules.masks);
    }
    const isSecret = (text: string) => masker.scrub(text) !== text || findEmbedded(text).length > 0;

    trials.tryAll(filenameCandidates(trials.state.files, environments), { renames: true });
    // A string can need several substitutions before it is equal, so a second round sees what the first left.
    for (let round = 0; round < 2; round++) {
      trials.tryAll(contentCandidates(trials.plans, environments, isSecret), { partial: true });
    }
    trials.dropIdle();
    trials.tryAll(skipCandidates(trials.plans.flatMap(({ changes }) => changes)));
    trials.tryAll(neverAgreedCandidates(neverAgreed(project, trials)));
    const known = JSON.stringify(
      Object.values(pair.settings.stopRules ?? {})
        .flat()
        .map(({ type, path }) => [type, path && shortPath(path)]),
    );
    const isNew = ({ settings }: Candidate) =>
      settings.stopRules!['**']!.every(({ type, path }) => !known.includes(JSON.stringify([type, path])));
    const stopRules = stopRuleCandidates(trials.plans).filter(
      (candidate) => isNew(candidate) && trials.isConfident(candidate),
    );
    const suggestions = [...trials.kept, ...stopRules.map((rule) => ({ ...rule, explains: 0 }))];
    return {
      pair,
      suggestions: suggestions.filter(
        ({ settings }) =>
          !JSON.stringify(settings, (_, value: unknown) =>
            typeof value === 'string' ? masker.scrub(value) : value,
          ).includes(MASK),
      ),
      before,
      after: trials.state.differences,
    };
  });
}

export function describeAdvice(advice: Advice[], config: Config): string {
  const sections = advice.flatMap(({ pair, suggestions, before, after }) => {
    const lines = [
      `# ${pair.sourceName} → ${pair.name}: ${plural(before, 'difference')}, ${suggestions.length > 0 ? `${after} with these rules` : 'and no rule to suggest'}.`,
      ...ruleLines(suggestions),
    ];
    return config.settings.pairs ? indent([`- name: ${pair.name}`, ...indent(lines)]) : lines;
  });
  return sanitize(
    `${[`# Review these, then merge them into ${config.path}.`, ...(config.settings.pairs ? ['pairs:'] : []), ...sections].join('\n')}\n`,
  );
}

function neverAgreed(project: Project, { state, plans }: RuleTrials) {
  const { git } = project.workspace;
  try {
    if (!git.findCommit('HEAD')) return [];
  } catch {
    // Outside a repository there is no history to learn from.
    return [];
  }
  const differing = plans.flatMap((plan, at) => (plan.action === 'change' ? [{ plan, file: state.files[at]! }] : []));
  const answers = traceOrigins(
    localHistory(project),
    differing.map(({ file, plan }) => traceRequestFor(state.pair, file, plan)),
  );
  const settledBy = Date.now() / 1000 - SETTLED.days * 86_400;
  return differing.flatMap(({ plan, file }, at) =>
    plan.changes.flatMap((change, index) => {
      const { provenance, versions } = answers[at]![index]!;
      const isSettled = versions >= SETTLED.versions && (provenance.source?.time ?? Infinity) < settledBy;
      return provenance.origin === 'unknown' && !provenance.truncated && isSettled ? [{ change, file: file.name }] : [];
    }),
  );
}
