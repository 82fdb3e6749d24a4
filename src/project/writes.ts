import { posix } from 'node:path';
import type { ConfiguredPair } from '../config/load.ts';
import { rootOf } from '../delta/pairing.ts';
import { AccessError } from '../errors/errors.ts';
import { isOutside, type Snapshot } from '../snapshot/snapshot.ts';
import type { FileWrite } from '../snapshot/write.ts';
import type { Planned } from './planning.ts';

/** What must be written for a planned file, if anything. Links are followed, but never out of the destination. */
export function writeFor(
  snapshot: Snapshot,
  pair: ConfiguredPair,
  { file, plan, output }: Planned,
): FileWrite | undefined {
  if (output === plan.destination) return undefined;
  const root = snapshot.realPath(
    rootOf(pair.destination, !pair.destination.includes('*') && file.path === pair.destination),
  );
  const path = output
    ? snapshot.realPath(file.path)
    : posix.join(snapshot.realPath(posix.dirname(file.path)), posix.basename(file.path));
  const isSource = file.sourcePath !== undefined && path === snapshot.realPath(file.sourcePath);
  if (isOutside(posix.relative(root, path)) || isSource) {
    throw new AccessError(
      'bad-link',
      `a symbolic link leads out of the destination, to ${path}. Replace it with a file, or add it to \`exclude\`.`,
      { file: file.path },
    );
  }
  const executable = snapshot.isExecutable(file.exists ? file.path : file.sourcePath!);
  return { path, before: plan.destination?.bytes, after: output?.bytes, executable };
}

/** Two pairs, or two links, may lead to one file only if they agree on it. */
export function distinctWrites(writes: FileWrite[]): FileWrite[] {
  const byPath = new Map<string, FileWrite>();
  for (const write of writes) {
    const other = byPath.get(write.path);
    if (other && !(other.after && write.after ? other.after.equals(write.after) : other.after === write.after)) {
      throw new AccessError(
        'write-conflict',
        `${write.path} would be written in two different ways. Run one pair at a time with --pair, or exclude the file from one.`,
      );
    }
    byPath.set(write.path, write);
  }
  return [...byPath.values()];
}
