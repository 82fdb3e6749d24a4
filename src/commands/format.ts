import { planSafely } from '../carry/mirror.ts';
import { outputOf } from '../delta/output.ts';
import { matchSide, pairFiles } from '../delta/pairing.ts';
import { asError, throwIfAny } from '../errors/errors.ts';
import { missingSide, readSides, selectFiles, type Selection } from '../project/files.ts';
import { record } from '../project/recording.ts';
import { withSecretMasks } from '../project/secret-files.ts';
import type { Project } from '../project/workspace.ts';
import { distinctWrites, writeFor } from '../project/writes.ts';
import { ReportBuilder } from '../report/builder.ts';
import type { FileWrite } from '../snapshot/write.ts';
import type { Sync } from './run.ts';

/** Applies `outputFormat` to every file of each destination. The source is not read. */
export function planFormat({ snapshot, pairs, workspace }: Project, selection: Selection): Sync {
  const builder = new ReportBuilder();
  const writes: FileWrite[] = [];
  const errors: Error[] = [];
  for (const pair of pairs) {
    if (matchSide(snapshot, pair.destination).length === 0) throw missingSide(pair, 'destination');
    if (!pair.settings.outputFormat) {
      builder.warnings.push({
        code: 'no-output-format',
        message: `The config sets no outputFormat for ${pair.destination}, so there is nothing to apply.`,
      });
    }
    const alone = pairFiles(snapshot, { ...pair, source: pair.destination, rename: undefined }).map((file) => ({
      ...file,
      sourcePath: undefined,
    }));
    for (const file of selectFiles(alone, snapshot, workspace.git, selection)) {
      try {
        const rules = { ...withSecretMasks(pair.rulesFor(file.name), file, snapshot), transforms: [], fixed: [] };
        const { destination } = readSides(snapshot, file, rules);
        const plan = planSafely({ source: destination, destination, rules, prune: false });
        const planned = { file, plan, output: outputOf(plan, file.path) };
        const write = writeFor(snapshot, pair, planned);
        record(builder, pair, planned);
        if (write) writes.push(write);
      } catch (error) {
        errors.push(asError(error));
      }
    }
  }
  throwIfAny(errors);
  return { report: builder.finish('plan'), writes: distinctWrites(writes) };
}
