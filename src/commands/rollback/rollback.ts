import type { ConfiguredPair } from '../../config/load.ts';
import type { FilePair } from '../../delta/pairing.ts';
import type { Content } from '../../formats/content.ts';
import type { Commit, GitHistory } from '../../history/log.ts';
import { record } from '../../project/recording.ts';
import { withSecretMasks } from '../../project/secret-files.ts';
import type { Project } from '../../project/workspace.ts';
import { distinctWrites, writeFor } from '../../project/writes.ts';
import { ReportBuilder } from '../../report/builder.ts';
import { plural } from '../../report/text.ts';
import { contentAt } from '../../snapshot/contents.ts';
import type { Sync } from '../run.ts';
import { assertServicesExist, narrowedTo } from '../services.ts';
import { promotionsOf } from './promotions.ts';
import { planBetween, undo } from './undo.ts';

export interface Rollback extends Sync {
  /** The promotions that are taken out. */
  commits: Commit[];
  /** What was found for each service, in words. */
  notes: string[];
}

/** A file of the destination, as it is and as it is to be. */
interface Revised {
  pair: ConfiguredPair;
  file: FilePair;
  current: Content | undefined;
  content: Content | undefined;
}

/** Takes out the last promotion of each service, or else the environment's last. Nothing is written here. */
export function planRollback(whole: Project, history: GitHistory, environment: string, services: string[]): Rollback {
  const project = narrowedTo(whole, environment);
  const { snapshot } = project;
  assertServicesExist(project, services);
  const files = new Map<string, Revised>();
  const builder = new ReportBuilder();
  const outcomes = (services.length > 0 ? services : [undefined]).map((service) =>
    takeOut(project, history, service, files),
  );

  for (const pair of project.pairs) builder.pair(pair).hasBaseline = true;
  const writes = [...files.values()].flatMap(({ pair, file, current, content }) => {
    const rules = withSecretMasks(pair.rulesFor(file.name), file, snapshot);
    const planned = {
      file: { ...file, exists: current !== undefined },
      plan: planBetween(current, content, rules),
      output: content,
    };
    record(builder, pair, planned);
    return writeFor(snapshot, pair, planned) ?? [];
  });
  return {
    report: builder.finish('plan', { rollback: environment }),
    writes: distinctWrites(writes),
    commits: [...new Set(outcomes.flatMap(({ commit }) => commit ?? []))],
    // A bot's subject can run to thousands of characters. It is cut last, so that no secret is cut in two.
    notes: outcomes.map(({ note }) => builder.scrubMessage(note).replace(/^(.{160}).+/gm, '$1…')),
  };
}

/** A promotion that has been taken back already is passed over, so a second rollback goes one step further. */
function takeOut(
  project: Project,
  history: GitHistory,
  service: string | undefined,
  files: Map<string, Revised>,
): { commit?: Commit; note: string } {
  const { snapshot } = project;
  const subject = service === undefined ? '' : ` of ${service}`;
  for (const { commit, files: promoted } of promotionsOf(project, history, service)) {
    const results = promoted.map((one) => {
      const { pair, file } = one;
      const known = files.get(file.path);
      const current = known ? known.current : snapshot.kind(file.path) && contentAt(snapshot, file.path);
      return { pair, file, current, ...undo(one, known ? known.content : current, service ? [service] : []) };
    });
    const [taken = 0, left = 0] = (['taken', 'left'] as const).map((key) =>
      results.reduce((sum, one) => sum + one[key], 0),
    );
    if (taken + left === 0) continue;
    for (const result of results.filter((one) => one.taken > 0)) files.set(result.file.path, result);
    const named = `The last promotion${subject} is ${commit.id.slice(0, 7)} of ${new Date(commit.time * 1000).toISOString().slice(0, 10)}: ${commit.subject}`;
    const rest =
      left > 0
        ? `\n${plural(left, 'value')} of it changed again afterwards, and ${left === 1 ? 'stays' : 'stay'}.`
        : '';
    return { commit: taken > 0 ? commit : undefined, note: named + rest };
  }
  return { note: `No promotion${subject} was found to take out.` };
}
