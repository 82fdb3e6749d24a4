import { withSettings, type ConfiguredPair } from '../../config/load.ts';
import type { Change } from '../../delta/change.ts';
import type { Content } from '../../delta/content.ts';
import { pairFiles, type FilePair } from '../../delta/pairing.ts';
import { planFile, type FilePlan } from '../../delta/plan.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import { versionsIn, type Candidate } from '../../suggest/evidence.ts';
import { distance } from '../../suggest/exceptions.ts';
import type { Suggestion } from '../../suggest/write-yaml.ts';
import { contentAt, listFiles, select, type Selection } from '../../project/files.ts';
import { matchesMode, type PlanOptions } from '../../project/planning.ts';
import type { Project } from '../../project/workspace.ts';

export interface SuggestOptions extends Selection, Pick<PlanOptions, 'mode'> {
  threshold?: number;
}

const DEFAULT_THRESHOLD = 0.3;
/** How many fewer words must differ for a transform to be kept although it makes no value equal. */
const LEAST_WORDS_GAINED = 4;

/** How far apart the two sides are under some set of rules. */
interface State {
  pair: ConfiguredPair;
  planned: { file: FilePair; plan: FilePlan }[];
  differences: number;
  /** How many image tags and versions the differences show. */
  versions: number;
  /** How much text differs, which a transform can lower without yet making a value equal. */
  distance: number;
}

/** Tries rules one after another on files that are read once. */
export class RuleTrials {
  readonly kept: Suggestion[] = [];
  state: State;
  private readonly contents = new Map<string, Content>();
  private readonly snapshot: Snapshot;

  constructor(
    private readonly project: Project,
    private readonly given: ConfiguredPair,
    private readonly options: SuggestOptions,
  ) {
    this.snapshot = project.snapshot;
    this.state = this.measure(given, listFiles(project, given, options));
  }

  get plans(): FilePlan[] {
    return this.state.planned.map(({ plan }) => plan);
  }

  get files(): FilePair[] {
    return this.state.planned.map(({ file }) => file);
  }

  isConfident({ confidence }: Candidate): boolean {
    return confidence >= (this.options.threshold ?? DEFAULT_THRESHOLD);
  }

  /** Keeps each filename transform that pairs up files which only one side had. */
  tryRenames(candidates: Candidate[]): void {
    this.tryEach(candidates, (pair, now) => {
      const files = this.pairAgain(pair);
      if (!files) return undefined;
      const next = this.measure(pair, files);
      return files.length < now.planned.length ? next : undefined;
    });
  }

  /** Keeps each content transform that removes a difference, or brings values closer so that a later one may. */
  tryTransforms(candidates: Candidate[]): void {
    this.tryEach(candidates, (pair, now) => {
      const next = this.measure(pair, this.files, now);
      const comesCloser = next.differences === now.differences && next.distance <= now.distance - LEAST_WORDS_GAINED;
      return next.differences < now.differences || comesCloser ? next : undefined;
    });
  }

  /** Keeps each `skipPath` rule that removes a difference and hides no version, since versions must be promoted. */
  trySkips(candidates: Candidate[]): void {
    this.tryEach(candidates, (pair, now) => {
      const next = this.measure(pair, this.files, now);
      return next.differences < now.differences && next.versions >= now.versions ? next : undefined;
    });
  }

  /** Takes back each transform that only brought values closer, if the other rules do as well without it. */
  dropUnneededTransforms(): void {
    const doubtful = this.kept.filter(
      ({ explains, settings }) => explains === 0 && settings.transforms?.['**']?.content,
    );
    for (const transform of doubtful) {
      const others = this.kept.filter((kept) => kept !== transform);
      const pair = others.reduce((sofar, { settings }) => withSettings(sofar, settings), this.given);
      const without = this.measure(pair, this.files);
      if (without.differences > this.state.differences) continue;
      this.kept.splice(this.kept.indexOf(transform), 1);
      this.state = without;
    }
  }

  /** `attempt` gets the pair with one candidate added, and returns the new state if the candidate is worth keeping. */
  private tryEach(candidates: Candidate[], attempt: (pair: ConfiguredPair, now: State) => State | undefined): void {
    for (const candidate of candidates.filter((found) => this.isConfident(found))) {
      const now = this.state;
      const next = attempt(withSettings(now.pair, candidate.settings), now);
      if (!next) continue;
      this.kept.push({ ...candidate, explains: now.differences - next.differences });
      this.state = next;
    }
  }

  /** Undefined if the transform makes two names collide. */
  private pairAgain(pair: ConfiguredPair): FilePair[] | undefined {
    try {
      return select(pairFiles(this.snapshot, pair), this.snapshot, this.project.workspace.git, this.options);
    } catch {
      return undefined;
    }
  }

  private measure(pair: ConfiguredPair, files: FilePair[], earlier?: State): State {
    const planned = files.map((file, at) => {
      // No candidate makes an equal value unequal, so a file without differences need not be planned again.
      const known = earlier?.planned[at];
      if (known?.plan.changes.length === 0) return known;
      const plan = planFile({
        source: this.read(file.sourcePath),
        destination: this.read(file.exists ? file.path : undefined),
        rules: pair.rulesFor(file.name),
        prune: pair.prune,
      });
      return { file, plan };
    });
    const changes = planned
      .map(({ plan }) => plan)
      .filter((plan) => matchesMode(plan, this.options.mode))
      .flatMap((plan) => plan.changes.filter(({ kept }) => !kept));
    const apart = ({ from, to }: Change) =>
      from?.value.kind === 'scalar' && to?.value.kind === 'scalar' ? distance(from.value.text, to.value.text) : 0;
    return {
      pair,
      planned,
      differences: changes.length,
      versions: changes.reduce((sum, change) => sum + versionsIn(change), 0),
      distance: changes.reduce((sum, change) => sum + apart(change), 0),
    };
  }

  private read(path: string | undefined): Content | undefined {
    if (path === undefined) return undefined;
    const content = this.contents.get(path) ?? contentAt(this.snapshot, path);
    this.contents.set(path, content);
    return content;
  }
}
