/**
 * Stored in pull-request bodies, so every later release must read it. The state is `new` until labels
 * and reviewers are set, and `done` once envdelta has closed the pull request or left it to a person.
 */
const SECTION = /<!-- envdelta:promotion:v1 (\w+) (new|open|done) -->([^]*)<!-- envdelta:end -->/;

/** The part of a body that is envdelta's. */
export interface BodySection {
  plan: string;
  state: string;
  text: string;
}

export function readSection(body: string): BodySection | undefined {
  const [, plan, state, text = ''] = SECTION.exec(body) ?? [];
  // A browser saves a body with CRLF.
  return plan && state ? { plan, state, text: text.replaceAll('\r\n', '\n').replace(/^\n/, '') } : undefined;
}

/** What a person wrote around our section stays. */
export function withSection(body: string, { plan, state, text }: BodySection): string {
  const section = `<!-- envdelta:promotion:v1 ${plan} ${state} -->\n${text}<!-- envdelta:end -->`;
  return SECTION.test(body) ? body.replace(SECTION, () => section) : [body, section].filter(Boolean).join('\n\n');
}
