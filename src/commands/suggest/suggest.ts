import { withSettings, type Config, type ConfiguredPair } from '../../config/load.ts';
import { labelOf, sideNames } from '../../config/names.ts';
import type { Settings } from '../../config/schema.ts';
import { pairFiles } from '../../delta/pairing.ts';
import { ConfigError, unlessThrown } from '../../errors/errors.ts';
import { MASK } from '../../mask/data.ts';
import { Masker } from '../../mask/masker.ts';
import { findEmbedded } from '../../meaning/secrets/embedded.ts';
import { shortPath } from '../../paths/path.ts';
import type { Project } from '../../project/workspace.ts';
import { sanitize } from '../../report/text.ts';
import { mergedSettings, type Suggestion } from '../../suggest/evidence.ts';
import { NEVER_AGREED, neverAgreedRules, skipRules } from '../../suggest/own-settings.ts';
import { stopRules } from '../../suggest/stop-rules.ts';
import { contentTransforms, filenameTransforms, type Names } from '../../suggest/transforms.ts';
import { indent, ruleLines } from '../../suggest/write-yaml.ts';
import { neverAgreed } from './never-agreed.ts';
import { PairFiles, type FileSelection } from './pair-files.ts';

export interface SuggestOptions extends FileSelection {
  threshold?: number;
  progress?: (done: number, total: number) => void;
}

export interface Advice {
  /** The rules for every pair, which stand once, at the top of the config. */
  shared: Suggestion[];
  pairs: { pair: ConfiguredPair; suggestions: Suggestion[] }[];
}

const DEFAULT_THRESHOLD = 0.3;

/** Proposes rules from the differences that the pairs' files show. */
export function suggest(
  project: Project,
  options: SuggestOptions = {},
  files = new PairFiles(project, options),
): Advice {
  const { threshold = DEFAULT_THRESHOLD, progress } = options;
  const masker = new Masker();
  const isWanted = (suggestion: Suggestion) => suggestion.confidence >= threshold && !quotesSecret(suggestion, masker);

  const studied = project.pairs.map((given, at) => {
    progress?.(at, project.pairs.length);
    return withTransforms(project, given, files, masker, isWanted);
  });
  const plans = studied.flatMap((one) => one.plans);
  const isNew = (rule: Suggestion) => project.pairs.some((pair) => !repeatsStopRule(rule, pair));
  const general = [...skipRules(plans), ...stopRules(plans).filter(isNew)].filter(isWanted);

  const own = studied.map(({ pair, transforms }) => {
    const settled = withRules(pair, general);
    const standing =
      NEVER_AGREED >= threshold ? neverAgreedRules(neverAgreed(project, settled, files.plan(settled))) : [];
    return { pair, suggestions: [...transforms, ...standing.filter(isWanted)] };
  });
  // Rules at the top would also apply to the pairs that were not looked at.
  if (project.pairs.length < project.config.pairs.length) {
    return {
      shared: [],
      pairs: own.map(({ pair, suggestions }) => ({ pair, suggestions: [...suggestions, ...general] })),
    };
  }
  const [first] = own;
  const keyOf = ({ suggestions }: (typeof own)[number]) => JSON.stringify(suggestions.map(({ settings }) => settings));
  if (!first || own.some((other) => keyOf(other) !== keyOf(first))) return { shared: general, pairs: own };
  return { shared: [...first.suggestions, ...general], pairs: own.map(({ pair }) => ({ pair, suggestions: [] })) };
}

/** Finds a pair's transforms, and plans its files with them. */
function withTransforms(
  project: Project,
  given: ConfiguredPair,
  files: PairFiles,
  masker: Masker,
  isWanted: (suggestion: Suggestion) => boolean,
) {
  const { source, destination } = given;
  const [theirs, ours] = sideNames(source, destination);
  const names: Names = [labelOf(theirs, source, destination), labelOf(ours, destination, source)];
  const renames = filenameTransforms(pairFiles(project.snapshot, given), names).filter(
    (rule) => isWanted(rule) && pairsWithoutCollision(project, withRules(given, [rule])),
  );
  const plans = files.plan(withRules(given, renames)).map(({ plan }) => plan);
  for (const plan of plans) {
    for (const content of [plan.source, plan.destination]) if (content) masker.learnContent(content, plan.rules.masks);
  }
  const isSecret = (text: string) => masker.scrub(text) !== text || findEmbedded(text).length > 0;
  const transforms = [...renames, ...contentTransforms(plans, names, isSecret).filter(isWanted)];
  const pair = withRules(given, transforms);
  const addsContent = transforms.length > renames.length;
  return { pair, transforms, plans: addsContent ? files.plan(pair).map(({ plan }) => plan) : plans };
}

function withRules(pair: ConfiguredPair, rules: Suggestion[]): ConfiguredPair {
  return withSettings(pair, mergedSettings(rules));
}

function pairsWithoutCollision({ snapshot }: Project, pair: ConfiguredPair): boolean {
  return (
    unlessThrown(ConfigError, () => {
      pairFiles(snapshot, pair);
      return true;
    }) ?? false
  );
}

function quotesSecret({ settings }: Suggestion, masker: Masker): boolean {
  const scrub = (_: string, value: unknown) => (typeof value === 'string' ? masker.scrub(value) : value);
  return JSON.stringify(settings, scrub).includes(MASK);
}

/** Whether the pair already has a stop rule of the same type on the same path, under any glob. */
function repeatsStopRule(suggestion: Suggestion, pair: ConfiguredPair): boolean {
  const rulesOf = ({ stopRules = {} }: Settings) => Object.values(stopRules).flat();
  return rulesOf(suggestion.settings).some((proposed) =>
    rulesOf(pair.settings).some(
      ({ type, path }) => type === proposed.type && (path && shortPath(path)) === proposed.path,
    ),
  );
}

export function describeAdvice({ shared, pairs }: Advice, config: Config): string {
  const advised = pairs.filter(({ suggestions }) => suggestions.length > 0);
  const own = advised.flatMap(({ pair, suggestions }) =>
    indent([`- name: ${pair.name}`, ...indent(ruleLines(suggestions))]),
  );
  const body = [...ruleLines(shared), ...(own.length > 0 ? ['pairs:', ...own] : [])];
  const header =
    body.length > 0 ? `# Review these, then merge them into ${config.path}.` : '# There is no rule to suggest.';
  return sanitize(`${[header, ...body].join('\n')}\n`);
}
