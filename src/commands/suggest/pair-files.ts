import type { PlannedFile } from '../../carry/review.ts';
import type { ConfiguredPair } from '../../config/load.ts';
import { planFile } from '../../delta/plan.ts';
import type { Content } from '../../formats/content.ts';
import { remembered } from '../../lists/remembered.ts';
import { listFiles, type Selection } from '../../project/files.ts';
import { matchesMode, type PlanOptions } from '../../project/planning.ts';
import { withSecretMasks } from '../../project/secret-files.ts';
import type { Project } from '../../project/workspace.ts';
import { contentAt } from '../../snapshot/contents.ts';

export type FileSelection = Selection & Pick<PlanOptions, 'mode'>;

/** Plans pairs as mirrors, under whatever rules are being tried. Each file is read once. */
export class PairFiles {
  private readonly contents = new Map<string, Content>();

  constructor(
    private readonly project: Project,
    private readonly selection: FileSelection,
  ) {}

  plan(pair: ConfiguredPair): PlannedFile[] {
    const planned = listFiles(this.project, pair, this.selection).map((file) => {
      const [source, destination] = [this.read(file.sourcePath), this.read(file.exists ? file.path : undefined)];
      return {
        file,
        plan: planFile({
          source,
          destination,
          rules: withSecretMasks(pair.rulesFor(file.name), file, this.project.snapshot),
          prune: pair.prune,
        }),
      };
    });
    return planned.filter(({ plan }) => matchesMode(plan, this.selection.mode));
  }

  read(path: string | undefined): Content | undefined {
    if (path === undefined) return undefined;
    return remembered(this.contents, path, () => contentAt(this.project.snapshot, path));
  }
}
