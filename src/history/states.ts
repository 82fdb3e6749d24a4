import { createHash } from 'node:crypto';
import { FileError, unlessThrown } from '../errors/errors.ts';
import { readContent } from '../formats/content.ts';
import { fingerprint } from '../formats/equal.ts';
import { collect } from '../lists/collect.ts';
import type { CommitLog, FileChange } from './log.ts';

/** A run of commits in which some files held the same. Positions count back from the log's tip. */
export interface State {
  newest: number;
  oldest: number;
  /** Equal for two runs in which the files held the same. */
  content: string;
}

/**
 * The states that some files went through, newest first. An edit to a comment or to the layout begins none,
 * since a deployer has nothing to apply for it, and may never report on it.
 * @param changes what the commits up to position `last` did to the files, newest first
 */
export function statesOf(log: CommitLog, changes: FileChange[], last: number): State[] {
  const meaningOf = meaningsIn(log, changes);
  const atTip = new Map<string, string | undefined>();
  const unlikeTip = new Map<string, string | undefined>();
  const states: State[] = [{ newest: 0, oldest: last, content: '[]' }];
  for (const ofOneCommit of collect(changes, ({ commit }) => commit.id)) {
    for (const { path, before, after } of ofOneCommit) {
      if (!atTip.has(path)) atTip.set(path, meaningOf(after));
      if (meaningOf(before) === atTip.get(path)) unlikeTip.delete(path);
      else unlikeTip.set(path, meaningOf(before));
    }
    const content = JSON.stringify([...unlikeTip].sort());
    const [{ position }] = ofOneCommit;
    const later = states.at(-1)!;
    if (content === later.content) continue;
    later.oldest = position;
    if (position < last) states.push({ newest: position + 1, oldest: last, content });
  }
  return states;
}

/** Names what each blob of these changes holds. One that cannot be read stands for itself. */
function meaningsIn(log: CommitLog, changes: FileChange[]): (blob: string | undefined) => string | undefined {
  const paths = new Map(
    changes.flatMap(({ path, before, after }) =>
      [before, after].flatMap((blob) => (blob ? [[blob, path] as const] : [])),
    ),
  );
  const meanings = new Map<string | undefined, string>();
  for (const [blob, bytes] of log.blobs([...paths.keys()])) {
    const content = unlessThrown(FileError, () => readContent(paths.get(blob) ?? '', bytes));
    const isRead = content && content.kind !== 'binary';
    meanings.set(blob, isRead ? digest(content.documents.map(({ value }) => fingerprint(value))) : blob);
  }
  return (blob) => meanings.get(blob) ?? blob;
}

function digest(texts: string[]): string {
  return createHash('sha256').update(JSON.stringify(texts)).digest('base64');
}
