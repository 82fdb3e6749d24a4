import { randomUUID } from 'node:crypto';
import type { Annotation } from '../report/annotations.ts';
import { createOnce, ONCE, type GitHub } from './client.ts';

export interface CheckRun {
  commit: string;
  name: string;
  passed: boolean;
  title: string;
  summary: string;
  annotations: Annotation[];
  url: string;
}

export interface CommitStatus {
  commit: string;
  context: string;
  state: 'success' | 'failure' | 'error' | 'pending';
  description: string;
  url: string;
}

/** The newest status of one context on a commit. */
export interface PostedStatus {
  context: string;
  state: string;
  description: string | null;
  url: string | null;
  /** Whether the pull request needs it in order to merge. Undefined where that was not asked. */
  isRequired?: boolean;
}

const ANNOTATIONS_IN_A_REQUEST = 50;

export async function postCheckRun(
  { api, repo }: GitHub,
  { commit, name, passed, title, summary, annotations, url }: CheckRun,
): Promise<void> {
  const externalId = randomUUID();
  const output = (from: number) => ({
    title,
    summary,
    annotations: annotations
      .slice(from, from + ANNOTATIONS_IN_A_REQUEST)
      .map(({ path, line, level, title: heading, message }) => {
        return { path, start_line: line, end_line: line, annotation_level: level, title: heading, message };
      }),
  });
  const run = {
    ...repo,
    name,
    head_sha: commit,
    external_id: externalId,
    details_url: url,
    status: 'completed',
    conclusion: passed ? 'success' : 'failure',
  } as const;
  const find = async () => {
    const runs = await api.paginate(api.rest.checks.listForRef, {
      ...repo,
      ref: commit,
      check_name: name,
      filter: 'all',
      per_page: 100,
    });
    return runs.find((found) => found.external_id === externalId)?.id;
  };
  const id = await createOnce(
    async () => (await api.rest.checks.create({ ...run, output: output(0), ...ONCE })).data.id,
    find,
  );
  // An update appends its annotations, so it is never repeated.
  for (let from = ANNOTATIONS_IN_A_REQUEST; from < annotations.length; from += ANNOTATIONS_IN_A_REQUEST) {
    await api.rest.checks.update({ ...repo, check_run_id: id, output: output(from), ...ONCE });
  }
}

export async function postStatus(github: GitHub, status: CommitStatus): Promise<void> {
  const { api, repo } = github;
  const { commit, context, state, description, url } = status;
  const post = async () => {
    await api.rest.repos.createCommitStatus({
      ...repo,
      sha: commit,
      context,
      state,
      description,
      target_url: url,
      ...ONCE,
    });
    return true;
  };
  const find = async () => {
    const latest = await latestStatus(github, commit, context);
    return latest?.state === state && latest.description === description && latest.url === url ? true : undefined;
  };
  await createOnce(post, find);
}

export async function latestStatus(
  { api, repo }: GitHub,
  commit: string,
  context: string,
): Promise<PostedStatus | undefined> {
  const statuses = await api.paginate(api.rest.repos.listCommitStatusesForRef, { ...repo, ref: commit, per_page: 100 });
  const latest = statuses.find((status) => status.context === context);
  return latest && { context, state: latest.state, description: latest.description, url: latest.target_url };
}
