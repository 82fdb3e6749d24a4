import { createOnce, ifFound, ONCE, statusOf, type GitHub } from './client.ts';

export interface Comment {
  id: number;
  node_id: string;
  body?: string;
  html_url: string;
  user: { login: string; type: string } | null;
  author_association?: string;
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

/** Leaves exactly one comment with this marker, from this token, and returns its address. */
export async function ensureComment(
  github: GitHub,
  { number, marker, body: text, create, isCurrent, gist = String }: CommentRequest,
): Promise<string | undefined> {
  const { api, repo } = github;
  const body = `${marker}\n${text}`;
  const findMarked = async () =>
    (await listComments(github, number)).filter((comment) => comment.body?.startsWith(marker));
  const marked = await findMarked();
  const own = await ownComments(github, marked);
  const [existing] = own;
  // Two runs at once can each have posted one, and a run with another token has left its own.
  const others = marked.filter(
    (comment) => comment !== existing && (own.includes(comment) || isFromAnotherToken(comment)),
  );
  if ((!existing && !create && others.length === 0) || (isCurrent && !(await isCurrent()))) return existing?.html_url;
  const post = async (): Promise<Comment> =>
    (await api.rest.issues.createComment({ ...repo, issue_number: number, body, ...ONCE })).data;
  const update = async ({ id }: Comment) =>
    (await ifFound(api.rest.issues.updateComment({ ...repo, comment_id: id, body })))?.data;
  const kept = existing && (gist(existing.body ?? '') === gist(body) ? existing : await update(existing));
  const current = kept ?? (await createOnce(post, async () => (await ownComments(github, await findMarked()))[0]));
  for (const { id } of others) await ifFound(api.rest.issues.deleteComment({ ...repo, comment_id: id }));
  return current.html_url;
}

const LAST_WORDS = /(?:\/actions\/runs\/\d+\)(?: · envdelta)?<\/sub>|or run `envdelta` locally\.)\s*$/;

/** A comment with the marker may be someone's copy. It is envdelta's if nothing was added, and an app or an insider posted it. */
function isFromAnotherToken({ user, body = '', author_association = '' }: Comment): boolean {
  const couldHoldToken = user?.type === 'Bot' || ['OWNER', 'MEMBER', 'COLLABORATOR'].includes(author_association);
  return couldHoldToken && LAST_WORDS.test(body);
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
