import type { HealthReport } from '../promotion/health/diagnosis.ts';
import { inBatches, secondsOf } from './batches.ts';
import type { GitHub } from './client.ts';

interface Page<Item> {
  nodes: Item[];
  pageInfo: { hasPreviousPage: boolean; startCursor: string };
}

interface ReportedRun {
  name: string;
  conclusion: string | null;
  startedAt: string | null;
  completedAt: string | null;
}

interface Deployment {
  environment: string | null;
  createdAt: string;
  statuses: { nodes: { state: string; createdAt: string }[] } | null;
}

interface ReportedCommit {
  oid: string;
  status: { contexts: { context: string; state: string; createdAt: string }[] } | null;
  checkSuites: Page<{ checkRuns: Page<ReportedRun> }> | null;
  deployments?: Page<Deployment> | null;
}

/** What is not listed, such as a run that was skipped or a deployment that a later one replaced, says nothing. */
const STATES: Record<string, HealthReport['state']> = {
  SUCCESS: 'success',
  ...Object.fromEntries(
    ['FAILURE', 'ERROR', 'TIMED_OUT', 'STARTUP_FAILURE', 'ACTION_REQUIRED'].map((word) => [word, 'failure']),
  ),
  ...Object.fromEntries(['PENDING', 'QUEUED', 'IN_PROGRESS', 'WAITING'].map((word) => [word, 'pending'])),
};

const PAGE = 'pageInfo { hasPreviousPage startCursor }';
const DEPLOYMENTS = `${PAGE} nodes { environment createdAt statuses(first: 100) { nodes { state createdAt } } }`;

/**
 * The commit statuses and check runs on each of some commits. Their combined state is no use: it includes production's.
 * @param withDeployments those too, which needs a permission of its own
 */
export function readReports(github: GitHub, commits: string[], withDeployments: boolean): Promise<HealthReport[][]> {
  const fields = `oid status { contexts { context state createdAt } }
    checkSuites(last: 20) { ${PAGE} nodes { checkRuns(last: 100) { ${PAGE} nodes { name conclusion startedAt completedAt } } } }
    ${withDeployments ? `deployments(last: 20) { ${DEPLOYMENTS} }` : ''}`;
  return inBatches(commits, commits.length, async (batch) => {
    const asked = batch.map((id, at) => `c${at}: object(oid: "${id}") { ...Reported }`);
    const { repository } = await github.api.graphql<{ repository: Record<string, ReportedCommit> }>(
      `query ($owner: String!, $repo: String!) { repository(owner: $owner, name: $repo) { ${asked.join(' ')} } }
       fragment Reported on Commit { ${fields} }`,
      github.repo,
    );
    const reports = [];
    for (const at of batch.keys()) reports.push(await reportsOn(github, repository[`c${at}`]!));
    return reports;
  });
}

async function reportsOn(github: GitHub, commit: ReportedCommit): Promise<HealthReport[]> {
  const report = (name: string, word: string, time: string | null, isDeployment = false) => {
    const state = STATES[word];
    return state ? [{ name, isDeployment, state, time: time ? secondsOf(time) : Date.now() / 1000 }] : [];
  };
  return [
    ...(commit.status?.contexts ?? []).flatMap(({ context, state, createdAt }) => report(context, state, createdAt)),
    ...(await allRuns(github, commit)).flatMap(({ name, conclusion, startedAt, completedAt }) =>
      report(name, conclusion ?? 'PENDING', completedAt ?? startedAt),
    ),
    ...(await allDeployments(github, commit)).flatMap(({ environment, createdAt, statuses }) =>
      [{ state: 'PENDING', createdAt }, ...(statuses?.nodes ?? [])].flatMap((status) =>
        report(environment ?? '', status.state, status.createdAt, true),
      ),
    ),
  ];
}

/** A failure that did not fit in the first answer must not go unseen. */
async function allRuns({ api, repo }: GitHub, { oid, checkSuites }: ReportedCommit): Promise<ReportedRun[]> {
  const pages = checkSuites?.nodes.map(({ checkRuns }) => checkRuns) ?? [];
  if (![checkSuites, ...pages].some((page) => page?.pageInfo.hasPreviousPage))
    return pages.flatMap(({ nodes }) => nodes);
  const runs = await api.paginate(api.rest.checks.listForRef, { ...repo, ref: oid, filter: 'all', per_page: 100 });
  return runs.map(({ name, conclusion, started_at, completed_at }) => ({
    name,
    conclusion: conclusion?.toUpperCase() ?? null,
    startedAt: started_at,
    completedAt: completed_at,
  }));
}

async function allDeployments({ api, repo }: GitHub, { oid, deployments }: ReportedCommit): Promise<Deployment[]> {
  const all = deployments?.nodes ?? [];
  for (let page = deployments; page?.pageInfo.hasPreviousPage; all.push(...(page?.nodes ?? []))) {
    const { repository } = await api.graphql<{ repository: { object: Pick<ReportedCommit, 'deployments'> } }>(
      `query ($owner: String!, $repo: String!, $oid: GitObjectID!, $before: String!) { repository(owner: $owner, name: $repo) {
         object(oid: $oid) { ... on Commit { deployments(last: 100, before: $before) { ${DEPLOYMENTS} } } } } }`,
      { ...repo, oid, before: page.pageInfo.startCursor },
    );
    page = repository.object.deployments;
  }
  return all;
}
