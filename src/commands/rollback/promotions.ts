import { isOfServices } from '../../carry/wanted.ts';
import type { ConfiguredPair } from '../../config/load.ts';
import { matchSide, pairPaths, rootsOf, sideMatcher, type FilePair } from '../../delta/pairing.ts';
import { servicePlace } from '../../delta/services.ts';
import { throwIfAny } from '../../errors/errors.ts';
import type { Content } from '../../formats/content.ts';
import type { Finding } from '../../gate/finding.ts';
import type { Commit, GitHistory } from '../../history/log.ts';
import { stretchesOf } from '../../history/trace.ts';
import { collect } from '../../lists/collect.ts';
import { isKustomization } from '../../meaning/kubernetes/kustomization.ts';
import { belongsTo } from '../../meaning/services.ts';
import type { Project } from '../../project/workspace.ts';
import { ReportBuilder } from '../../report/builder.ts';
import { RevisionSnapshot } from '../../snapshot/revision.ts';
import { checkPair } from '../check/findings.ts';
import { revisionsOf } from '../check/revisions.ts';

/** What one commit promoted to one file. */
export interface PromotedFile {
  pair: ConfiguredPair;
  file: FilePair;
  before: Content | undefined;
  after: Content | undefined;
  findings: Finding[];
}

export interface PastPromotion {
  commit: Commit;
  files: PromotedFile[];
}

/** No more commits to a service's files than this are judged. */
const MOST_JUDGED = 100;

/** The commits that promoted something of a service, newest first. The gate says which those are. */
export function* promotionsOf(
  project: Project,
  history: GitHistory,
  service: string | undefined,
): Generator<PastPromotion> {
  let judged = 0;
  for (const position of commitsToDestinations(project, history, service)) {
    const commit = history.log.at(position);
    if (!commit || ++judged > MOST_JUDGED) return;
    const files = promotedAt(project, history, position);
    const isOfService = ({ file, findings }: PromotedFile) =>
      findings.some((finding) => service === undefined || belongsTo(service, servicePlace(file, finding)));
    if (files.some(isOfService)) {
      yield { commit, files: files.filter((one) => isOfService(one) || isKustomization(one.file.path)) };
    }
  }
}

function* commitsToDestinations(
  { pairs, snapshot }: Project,
  history: GitHistory,
  service: string | undefined,
): Generator<number> {
  const { log, tip } = history;
  const roots = rootsOf(pairs.map((pair) => ({ ...pair, source: pair.destination })));
  const mayBeOfService = (file: FilePair) =>
    file.component === undefined || isOfServices(service ? [service] : [], { file }, undefined);
  let from = log.positionOf(tip.commit);
  for (const end of stretchesOf(history)) {
    if (!log.at(from)) return;
    for (const changes of collect(log.changes(roots, from, end), ({ position }) => `${position}`)) {
      const paths = changes.map(({ path }) => path);
      const touches = (pair: ConfiguredPair) => {
        const own = paths.filter(sideMatcher(pair.destination, pair.source));
        // A file that has gone from both sides cannot be paired, so it may be anyone's.
        const files = own.length > 0 ? pairPaths(snapshot, pair, own) : [];
        return files.length < own.length || files.some(mayBeOfService);
      };
      if (pairs.some(touches)) yield changes[0].position;
    }
    from = end;
  }
}

function promotedAt({ workspace, config, pairs }: Project, { log }: GitHistory, position: number): PromotedFile[] {
  const [head, base] = [log.at(position), log.at(position + 1)].map(
    (commit) => commit && new RevisionSnapshot(workspace.git, commit.id),
  );
  if (!head || !base) return [];
  const revisions = revisionsOf(workspace, base, head);
  const checking = {
    revisions,
    history: { tip: base, log },
    builder: new ReportBuilder(),
    chain: config.pairs,
    allow: [],
    untouched: 'unlisted' as const,
  };
  const touched = pairs.filter(
    (pair) =>
      [...revisions.changed].some(sideMatcher(pair.destination, pair.source)) &&
      matchSide(base, pair.source).length > 0,
  );
  return touched.flatMap((pair) => {
    const { checked, errors } = checkPair(checking, { base: pair, head: pair, fromBase: true });
    throwIfAny(errors);
    return checked.flatMap(({ file, base: then, head: now, findings: all }) => {
      const findings = all.filter(({ status, writes }) => writes && (status === 'promoted' || status === 'overwrite'));
      return findings.length > 0 ? [{ pair, file, before: then.destination, after: now.destination, findings }] : [];
    });
  });
}
