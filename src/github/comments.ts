import { createOnce, ifFound, ONCE, statusOf, type GitHub } from './client.ts';

export interface Comment {
  id: number;
  node_id: string;
  body?: string;
  html_url: string;
  user: { login: string; type: string } | null;
  created_at: string;
  updated_at: string;
}

export interface CommentRequest {
  number: number;
  /** Opens the comment, and tells it from other configs' comments. */
  marker: string;
  body: string;
  /** Whether to post one where there is none yet. */
  create: boolean;
  /** Asked just before writing, so that a slow run does not overwrite a newer result. */
  isCurrent?: () => Promise<boolean>;
  /** Leaves out of a text what is not worth an edit. */
  gist?: (text: string) => string;
}

export function listComments({ api, repo }: GitHub, number: number): Promise<Comment[]> {
  return api.paginate(api.rest.issues.listComments, { ...repo, issue_number: number, per_page: 100 });
}

/** Leaves exactly one comment with this marker from this token, and returns its address. */
export async function ensureComment(
  github: GitHub,
  { number, marker, body: text, create, isCurrent, gist = String }: CommentRequest,
): Promise<string | undefined> {
  const { api, repo } = github;
  const body = `${marker}\n${text}`;
  const findOwn = async () =>
    ownComments(
      github,
      (await listComments(github, number)).filter((comment) => comment.body?.startsWith(marker)),
    );
  const [existing, ...duplicates] = await findOwn();
  if ((!existing && !create) || (isCurrent && !(await isCurrent()))) return existing?.html_url;
  // Two runs at once can each have posted one.
  for (const { id } of duplicates) await ifFound(api.rest.issues.deleteComment({ ...repo, comment_id: id }));
  if (existing && gist(existing.body ?? '') === gist(body)) return existing.html_url;
  const updated =
    existing && (await ifFound(api.rest.issues.updateComment({ ...repo, comment_id: existing.id, body })));
  if (updated) return updated.data.html_url;
  const post = async (): Promise<Comment> =>
    (await api.rest.issues.createComment({ ...repo, issue_number: number, body, ...ONCE })).data;
  return (await createOnce(post, async () => (await findOwn())[0])).html_url;
}

/** If GitHub will not say whose token this is, it is taken to be the workflow's, or else the first bot's that commented. */
async function ownComments(github: GitHub, marked: Comment[]): Promise<Comment[]> {
  if (marked.length === 0) return [];
  const bots = marked.flatMap(({ user }) => (user?.type === 'Bot' ? [user.login] : []));
  const login = (await whoAmI(github)) ?? bots.find((bot) => bot === 'github-actions[bot]') ?? bots[0];
  return marked.filter(({ user }) => user && user.login === login);
}

/** REST names the owner of a personal token, but refuses an app's; only GraphQL names that. */
async function whoAmI({ api }: GitHub): Promise<string | undefined> {
  try {
    return (await api.rest.users.getAuthenticated()).data.login;
  } catch (error) {
    if ((statusOf(error) ?? 500) >= 500) throw error;
  }
  try {
    const { viewer } = await api.graphql<{ viewer: { login: string } }>('query { viewer { login } }');
    return viewer.login.replace(/(?:\[bot\])?$/, '[bot]');
  } catch {
    return undefined;
  }
}
