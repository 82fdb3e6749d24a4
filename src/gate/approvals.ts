/** A review or comment on the pull request, as GitHub has it now. */
export type Statement = { login: string; time: string; url: string } & (
  | { kind: 'review'; state: string; commit: string | undefined; otherBase: boolean }
  | { kind: 'comment'; body: string; edited: boolean }
);

export interface Vote {
  login: string;
  how: 'review' | 'comment';
  url: string;
  /** Why it does not count. */
  refusal?: string;
}

export interface Approval {
  approved: boolean;
  votes: Vote[];
}

export interface ApprovalTerms {
  digest: string;
  author: string;
  allowSelfApproval: boolean;
  /** Why this person may not approve; undefined if they may. */
  whyNotApprover(login: string): Promise<string | undefined>;
  /** The digest of the pull request as it was at a commit and a time; undefined if that cannot be worked out. */
  digestAt(commit: string, time: string): Promise<string | undefined>;
}

const VERDICTS = ['APPROVED', 'CHANGES_REQUESTED', 'DISMISSED'];

/** A command is the first line of a comment, so that a quoted or fenced one is none. */
const COMMAND = /^\s*?(?:^|\n) {0,3}\/envdelta[ \t]+approve\b(?:[ \t]+([\da-f]{32})(?:\s|$))?/i;

/** Gives each person who approved one vote: their latest approval that counts, or else their latest one. */
export async function weighApprovals(statements: Statement[], question: ApprovalTerms): Promise<Approval> {
  const byPerson = new Map<string, Statement[]>();
  for (const statement of statements.toSorted((a, b) => a.time.localeCompare(b.time))) {
    byPerson.set(statement.login, [...(byPerson.get(statement.login) ?? []), statement]);
  }
  const votes: Vote[] = [];
  for (const [login, said] of byPerson) {
    const vote = await voteOf(login, said, question);
    if (vote) votes.push(vote);
  }
  return { approved: votes.some(({ refusal }) => refusal === undefined), votes };
}

async function voteOf(login: string, said: Statement[], question: ApprovalTerms): Promise<Vote | undefined> {
  // As on GitHub, a person's latest verdict overrides their earlier reviews.
  const review = said.findLast((statement) => statement.kind === 'review' && VERDICTS.includes(statement.state));
  const approvals = said.filter((statement) =>
    statement.kind === 'comment'
      ? COMMAND.test(statement.body)
      : statement === review && statement.state === 'APPROVED',
  );
  if (approvals.length === 0) return undefined;
  const isAuthor = login.toLowerCase() === question.author.toLowerCase();
  const barred =
    isAuthor && !question.allowSelfApproval
      ? 'authors cannot approve their own pull request'
      : await question.whyNotApprover(login);
  const votes: Vote[] = [];
  for (const statement of approvals) {
    const refusal = barred ?? (await whyVoid(statement, said, question));
    votes.push({ login, how: statement.kind, url: statement.url, refusal });
  }
  return votes.findLast(({ refusal }) => refusal === undefined) ?? votes.at(-1);
}

async function whyVoid(statement: Statement, said: Statement[], question: ApprovalTerms): Promise<string | undefined> {
  if (statement.kind === 'review') {
    if (statement.otherBase) return 'the base branch has changed since that review; review again';
    const digest =
      statement.commit === undefined ? undefined : await question.digestAt(statement.commit, statement.time);
    if (digest === undefined) return 'the commit that was reviewed can no longer be checked; review again';
    return digest === question.digest ? undefined : 'what blocks has changed since that review; review again';
  }
  if (statement.edited) return 'the comment was edited; post a new one';
  const digest = COMMAND.exec(statement.body)?.[1]?.toLowerCase();
  if (digest === undefined) return 'the command needs the full digest shown here';
  if (digest !== question.digest) {
    return 'that digest is not the current one, so what blocks has changed; approve the one shown here';
  }
  const withdrawn = said.some(
    (later) => later.kind === 'review' && later.state === 'CHANGES_REQUESTED' && later.time >= statement.time,
  );
  return withdrawn ? 'they requested changes afterwards' : undefined;
}
