import { recordDiff } from '../../commands/diff/diff.ts';
import type { LiveOptions } from '../../commands/live.ts';
import { statusIfReadable } from '../../commands/status/status.ts';
import { AcceptedUse } from '../../commands/validate.ts';
import { attempt } from '../../errors/errors.ts';
import { Blockers, type GateRules } from '../../gate/verdict.ts';
import { historyBehind } from '../../history/trace.ts';
import { Baselines } from '../../project/baselines.ts';
import { openProject } from '../../project/workspace.ts';
import { ReportBuilder } from '../../report/builder.ts';
import { mapRows, rowsOf, type Report, type Row } from '../../report/model.ts';
import { RevisionSnapshot } from '../../snapshot/revision.ts';
import type { Job, ModeResult } from '../job.ts';
import { publish } from '../publish.ts';

/** The Action's `audit` mode: the differences that stand at one commit, and optionally between it and the cluster. */
export async function audit(job: Job, liveOptions?: LiveOptions): Promise<ModeResult> {
  const { event } = job;
  return publish(job, {
    kind: 'audit',
    commit: event.payload.pull_request?.head.sha ?? event.commit,
    result: await attempt(() => auditCommit(job, liveOptions)),
  });
}

async function auditCommit({ workspace, remote, event }: Job, liveOptions: LiveOptions | undefined): Promise<Report> {
  const tip = new RevisionSnapshot(workspace.git, remote.ensure(event.commit));
  const project = openProject(workspace, tip);
  const accepted = new AcceptedUse();
  const builder = new ReportBuilder();
  const history = historyBehind(workspace.git, tip, remote.deepen);
  const matrix = recordDiff(builder, project, {
    history,
    baselines: new Baselines(project, history, remote),
    matrix: true,
    format: 'changed',
    inspect: (planned) => accepted.see(planned),
  });
  builder.warnings.push(...accepted.warnings(project.config, project.pairs));
  if (liveOptions) await (await import('../../commands/live.ts')).recordLive(builder, project, liveOptions);
  return judged(
    builder.finish('plan', { matrix, status: await statusIfReadable(project, history) }),
    project.config.gate,
  );
}

/** No pull request answers for anything here, so a difference blocks only as `existing`, or as `pending` if it waits to be promoted. */
function judged(plan: Report, { failOn }: GateRules): Report {
  const withBaseline = new Set(plan.pairs.filter(({ hasBaseline }) => hasBaseline).flatMap(rowsOf));
  const isPending = (row: Row) =>
    withBaseline.has(row) ? row.status === 'planned' : row.provenance?.origin === 'source';
  const blocks = (row: Row) =>
    row.status !== 'accepted' && (failOn.includes('existing') || (failOn.includes('pending') && isPending(row)));
  const report = mapRows(plan, (row) => ({ ...row, blocks: blocks(row) }));
  const blockers = new Blockers();
  for (const pair of report.pairs) {
    for (const row of rowsOf(pair).filter((row) => row.blocks)) {
      blockers.add(pair.name, row.file, row.document ?? '', row.path, JSON.stringify([row.old, row.updated]));
    }
  }
  return { ...report, gate: { blocked: blockers.any, digest: blockers.digest } };
}
