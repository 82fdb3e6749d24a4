import { checkJson, stringifyJson } from '../../report/json.ts';
import { passes } from '../../report/model.ts';
import { plural, sanitize } from '../../report/text.ts';
import { headline } from '../../report/wording.ts';
import { flow } from '../../suggest/write-yaml.ts';
import type { CountedCause } from './causes.ts';
import { countByAllowance, countByEnvironment, type AllowanceCount, type EnvironmentCount } from './counts.ts';
import type { Replay, Replayed } from './replay.ts';

const MOST_CAUSES = 5;
const MOST_MERGES = 10;
const WIDEST_SUBJECT = 60;

function verdictOf(merge: Replayed): 'pass' | 'blocked' | 'error' {
  if ('error' in merge) return 'error';
  return passes(merge.report) ? 'pass' : 'blocked';
}

export function describeReplay(
  { merges, notes, allow, listsPairs }: Replay,
  causes: CountedCause[],
  { verbose = false },
): string {
  const stopped = merges.filter((merge) => verdictOf(merge) !== 'pass');
  const mergeLines = shortened(verbose ? merges : stopped, verbose ? Infinity : MOST_MERGES, (merge) => [
    mergeLine(merge),
  ]);
  const causeLines = shortened(causes, verbose ? Infinity : MOST_CAUSES, (cause) => linesOfCause(cause, listsPairs));
  const caution =
    'A rule stops the gate from judging every such edit, wanted or not. Add only those that you would never review.';
  const sections = [
    mergeLines.length > 0 ? [verbose ? 'Merges' : 'Would have blocked', ...mergeLines] : [],
    causes.length > 0
      ? ['Commonest causes', ...causeLines, ...(causes.some(({ rule }) => rule) ? ['', caution] : [])]
      : [],
    countByAllowance(merges, allow)
      .filter((count) => count.merges > 0)
      .map(allowanceLine),
    environmentLines(countByEnvironment(merges)),
    [...notes, summary(merges)],
  ];
  return sanitize(
    `${sections
      .filter((lines) => lines.length > 0)
      .map((lines) => lines.join('\n'))
      .join('\n\n')}\n`,
  );
}

function allowanceLine({ entry, isSet, merges }: AllowanceCount): string {
  return isSet
    ? `Without ${entry} in gate.allow, ${plural(merges, 'more merge')} would have needed approval.`
    : `With ${entry} in gate.allow, ${merges} of these would have passed.`;
}

function environmentLines(counts: EnvironmentCount[]): string[] {
  const width = Math.max(...counts.map(({ name }) => name.length));
  const lines = counts.map(
    ({ name, merges, blocked }) => `  ${name.padEnd(width)}  ${blocked} of ${plural(merges, 'merge')}`,
  );
  return counts.length > 1 ? ['Blocked in each environment', ...lines] : [];
}

function summary(merges: Replayed[]): string {
  const oldest = merges.at(-1);
  if (!oldest) return 'No commit has changed a destination since the first, so there is nothing to replay.';
  const count = (verdict: string) => merges.filter((merge) => verdictOf(merge) === verdict).length;
  const errors = count('error') > 0 ? `, and ${count('error')} could not be checked` : '';
  return `Of the last ${plural(merges.length, 'merge')} to a destination (since ${dayOf(oldest)}), ${count('blocked')} would have needed approval${errors}.`;
}

function shortened<T>(items: T[], most: number, linesOf: (item: T) => string[]): string[] {
  const rest = items.length > most ? [`  and ${items.length - most} more; --verbose lists them`] : [];
  return [...items.slice(0, most).flatMap(linesOf), ...rest];
}

function mergeLine(merge: Replayed): string {
  const { id, subject } = merge.commit;
  const title = subject.length > WIDEST_SUBJECT ? `${subject.slice(0, WIDEST_SUBJECT - 1)}…` : subject;
  const said = 'error' in merge ? `error: ${merge.error.split('\n', 1).join()}` : headline(merge.report);
  return `  ${id.slice(0, 7)}  ${dayOf(merge)}  ${title.padEnd(WIDEST_SUBJECT)}  ${said}`;
}

function linesOfCause({ pair, description, rule, advice, commits, alone }: CountedCause, namesPair: boolean): string[] {
  const count = `${plural(commits.length, 'merge')}${alone < commits.length ? ` (${alone} for this alone)` : ''}`;
  const inPair = ['pairs:', `  - name: ${flow(pair)} # add the next line to this pair`, `    ${rule}`];
  const remedies = [...(rule && namesPair ? inPair : [rule]), advice].filter((remedy) => remedy !== undefined);
  return [`  ${count}: ${description}${namesPair ? ` (${pair})` : ''}`, ...remedies.map((remedy) => `      ${remedy}`)];
}

function dayOf({ commit }: Replayed): string {
  return new Date(commit.time * 1000).toISOString().slice(0, 10);
}

export function replayJson({ merges, notes, allow }: Replay, causes: CountedCause[]): string {
  const count = (verdict: string) => merges.filter((merge) => verdictOf(merge) === verdict).length;
  return stringifyJson({
    schemaVersion: 1,
    summary: { merges: merges.length, passed: count('pass'), blocked: count('blocked'), errors: count('error') },
    environments: countByEnvironment(merges),
    allow: countByAllowance(merges, allow),
    causes,
    merges: merges.map((merge) => ({
      commit: merge.commit.id,
      date: new Date(merge.commit.time * 1000).toISOString(),
      subject: merge.commit.subject,
      ...('error' in merge ? { verdict: 'error', error: merge.error } : checkJson(merge.report)),
    })),
    notes,
  });
}
