import { withSettings, type Config, type ConfiguredPair } from '../config/load.ts';
import { readContent, type Content } from '../delta/content.ts';
import { pairFiles, type FilePair } from '../delta/pairing.ts';
import { planFile, type FilePlan } from '../delta/plan.ts';
import { Masker } from '../report/mask/masker.ts';
import { inert, plural } from '../report/wording.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';
import { versionsIn, type Candidate } from '../suggest/evidence.ts';
import { stopRuleCandidates } from '../suggest/guards.ts';
import { neverAgreedCandidates, skipCandidates } from '../suggest/own-settings.ts';
import { contentCandidates, filenameCandidates } from '../suggest/substitutions.ts';
import { indent, ruleLines, type Suggestion } from '../suggest/write-yaml.ts';
import { localPast } from './diff.ts';
import { listFiles, select, type Selection } from './steps/files.ts';
import { inquiryFor, matchesMode, type PlanOptions } from './steps/planning.ts';
import { traceOrigins } from './steps/trace.ts';
import type { Project } from './steps/workspace.ts';

export interface SuggestOptions extends Selection, Pick<PlanOptions, 'mode'> {
  threshold?: number;
}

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
    const bench = new Bench(project, pair, options);
    const before = bench.state.differences;
    const environments = { find: pair.sourceName, replace: pair.name };
    const masker = new Masker();
    for (const { source, destination, rules } of bench.plans)
      for (const content of [source, destination]) if (content) masker.learnContent(content, rules.masks);
    const isSecret = (text: string) => masker.scrub(text) !== text;

    bench.tryAll(filenameCandidates(bench.state.files, environments), { renames: true });
    // A string can need several substitutions before it is equal, so a second round sees what the first left.
    for (let round = 0; round < 2; round++)
      bench.tryAll(contentCandidates(bench.plans, environments, isSecret), { partial: true });
    bench.tryAll(skipCandidates(bench.plans.flatMap(({ changes }) => changes)));
    bench.tryAll(neverAgreedCandidates(neverAgreed(project, bench)));
    const known = JSON.stringify(
      Object.values(pair.settings.stopRules ?? {})
        .flat()
        .map(({ type, path }) => [type, path?.replace(/^\$\./, '')]),
    );
    const isNew = ({ settings }: Candidate) =>
      settings.stopRules!['**']!.every(({ type, path }) => !known.includes(JSON.stringify([type, path])));
    const guards = stopRuleCandidates(bench.plans).filter(
      (candidate) => isNew(candidate) && bench.isConfident(candidate),
    );
    const suggestions = [...bench.kept, ...guards.map((guard) => ({ ...guard, explains: 0 }))];
    return {
      pair,
      suggestions: suggestions.filter(({ settings }) => !isSecret(JSON.stringify(settings))),
      before,
      after: bench.state.differences,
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
  return inert(
    `${[`# Review these, then merge them into ${config.path}.`, ...(config.settings.pairs ? ['pairs:'] : []), ...sections].join('\n')}\n`,
  );
}

function neverAgreed(project: Project, { state, plans }: Bench) {
  const { git } = project.workspace;
  try {
    if (!git.findCommit('HEAD')) return [];
  } catch {
    // Outside a repository there is no history to learn from.
    return [];
  }
  const differing = plans.flatMap((plan, at) => (plan.action === 'change' ? [{ plan, file: state.files[at]! }] : []));
  const answers = traceOrigins(
    localPast(project),
    differing.map(({ file, plan }) => inquiryFor(state.pair, file, plan)),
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

interface State {
  pair: ConfiguredPair;
  files: FilePair[];
  plans: FilePlan[];
  differences: number;
  versions: number;
  /** How much text differs, which a transform can lower without yet making a value equal. */
  distance: number;
}

/** Tries rules one after another on files that are read once. */
class Bench {
  readonly kept: Suggestion[] = [];
  state: State;
  private readonly contents = new Map<string, Content>();
  private readonly snapshot: Snapshot;

  constructor(
    private readonly project: Project,
    pair: ConfiguredPair,
    private readonly options: SuggestOptions,
  ) {
    this.snapshot = project.snapshot;
    this.state = this.measure(pair, listFiles(project, pair, options));
  }

  get plans(): FilePlan[] {
    return this.state.plans;
  }

  isConfident({ confidence }: Candidate): boolean {
    return confidence >= (this.options.threshold ?? 0.3);
  }

  tryAll(candidates: Candidate[], { renames = false, partial = false } = {}): void {
    for (const candidate of candidates.filter((found) => this.isConfident(found))) {
      const now = this.state;
      const pair = withSettings(now.pair, candidate.settings);
      const files = renames ? this.repaired(pair) : now.files;
      const next = files && this.measure(pair, files, renames ? undefined : now);
      if (!next || (renames ? next.files.length >= now.files.length : next.versions < now.versions && !partial))
        continue;
      const explains = now.differences - next.differences;
      if (!renames && explains <= 0 && !(partial && explains === 0 && next.distance <= now.distance - 3)) continue;
      this.kept.push({ ...candidate, explains });
      this.state = next;
    }
  }

  /** Undefined if the transform makes two names collide. */
  private repaired(pair: ConfiguredPair): FilePair[] | undefined {
    try {
      return select(pairFiles(this.snapshot, pair), this.snapshot, this.project.workspace.git, this.options);
    } catch {
      return undefined;
    }
  }

  private measure(pair: ConfiguredPair, files: FilePair[], earlier?: State): State {
    const plans = files.map(({ name, path, exists, sourcePath }, at) => {
      // No candidate makes an equal value unequal, so a file with no difference keeps none.
      const known = earlier?.plans[at];
      if (known?.changes.length === 0) return known;
      return planFile({
        source: this.read(sourcePath),
        destination: this.read(exists ? path : undefined),
        rules: pair.rulesFor(name),
        prune: pair.prune,
      });
    });
    const changes = plans
      .filter((plan) => matchesMode(plan, this.options.mode))
      .flatMap((plan) => plan.changes.filter(({ kept }) => !kept));
    const words = (text: string) => new Set(text.match(/[a-z\d]+/gi));
    const distance = changes.reduce((sum, { from, to }) => {
      if (from?.value.kind !== 'scalar' || to?.value.kind !== 'scalar') return sum;
      const [a, b] = [words(from.value.text), words(to.value.text)];
      return sum + [...a].filter((word) => !b.has(word)).length + [...b].filter((word) => !a.has(word)).length;
    }, 0);
    return {
      pair,
      files,
      plans,
      differences: changes.length,
      versions: changes.reduce((sum, change) => sum + versionsIn(change), 0),
      distance,
    };
  }

  private read(path: string | undefined): Content | undefined {
    if (path !== undefined && !this.contents.has(path))
      this.contents.set(path, readContent(path, this.snapshot.read(path), this.snapshot.isUnlocked(path)));
    return path === undefined ? undefined : this.contents.get(path);
  }
}
