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
    return this.state.plans;
  }

  isConfident({ confidence }: Candidate): boolean {
    return confidence >= (this.options.threshold ?? 0.3);
  }

  tryAll(candidates: Candidate[], { renames = false, partial = false } = {}): void {
    for (const candidate of candidates.filter((found) => this.isConfident(found))) {
      const now = this.state;
      const pair = withSettings(now.pair, candidate.settings);
      const files = renames ? this.pairAgain(pair) : now.files;
      const next = files && this.measure(pair, files, renames ? undefined : now);
      if (!next || (renames ? next.files.length >= now.files.length : next.versions < now.versions && !partial)) {
        continue;
      }
      const explains = now.differences - next.differences;
      if (!renames && explains <= 0 && !(partial && explains === 0 && next.distance <= now.distance - 4)) continue;
      this.kept.push({ ...candidate, explains });
      this.state = next;
    }
  }

  /** Takes back each transform that was kept as a step towards others, if they turn out not to need it. */
  dropIdle(): void {
    for (const idle of this.kept.filter(
      ({ explains, settings }) => explains === 0 && settings.transforms?.['**']?.content,
    )) {
      const rest = this.kept.filter((kept) => kept !== idle);
      const without = this.measure(
        rest.reduce((pair, { settings }) => withSettings(pair, settings), this.given),
        this.state.files,
      );
      if (without.differences > this.state.differences) continue;
      this.kept.splice(this.kept.indexOf(idle), 1);
      this.state = without;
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
    const apart = ({ from, to }: Change) =>
      from?.value.kind === 'scalar' && to?.value.kind === 'scalar' ? distance(from.value.text, to.value.text) : 0;
    return {
      pair,
      files,
      plans,
      differences: changes.length,
      versions: changes.reduce((sum, change) => sum + versionsIn(change), 0),
      distance: changes.reduce((sum, change) => sum + apart(change), 0),
    };
  }

  private read(path: string | undefined): Content | undefined {
    if (path !== undefined && !this.contents.has(path)) {
      this.contents.set(path, contentAt(this.snapshot, path));
    }
    return path === undefined ? undefined : this.contents.get(path);
  }
}
