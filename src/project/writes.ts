import { posix } from 'node:path';
import type { ConfiguredPair } from '../config/load.ts';
import { rootOf } from '../delta/pairing.ts';
import { AccessError, FileError, unlessThrown } from '../errors/errors.ts';
import { readContent } from '../formats/content.ts';
import { identical } from '../formats/equal.ts';
import { isPart } from '../formats/part-path.ts';
import { splitLines } from '../formats/source.ts';
import { commonOrder, rangesBetween } from '../lists/sequence.ts';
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
  const isSource = !isPart(file.path) && file.sourcePath !== undefined && path === snapshot.realPath(file.sourcePath);
  if (isOutside(posix.relative(root, path)) || isSource) {
    throw new AccessError(
      'bad-link',
      `a symbolic link leads out of the destination, to ${path}. Replace it with a file, or add it to \`exclude\`.`,
      { file: file.path },
    );
  }
  const executable = snapshot.isExecutable(file.exists ? file.path : (file.sourcePath ?? file.path));
  return {
    path,
    before: plan.destination?.bytes,
    after: output?.bytes,
    executable,
    parts: isPart(file.path) ? [file.path] : undefined,
  };
}

/** Two pairs, or two links, may lead to one file only if they agree on it, or write different parts of it. */
export function distinctWrites(writes: FileWrite[]): FileWrite[] {
  const byPath = new Map<string, FileWrite>();
  for (const write of writes) {
    const other = byPath.get(write.path);
    const isSame =
      !other || (other.after && write.after ? other.after.equals(write.after) : other.after === write.after);
    const joint = isSame ? write : jointWrite(other, write);
    if (!joint) {
      throw new AccessError(
        'write-conflict',
        `${write.path} would be written in two different ways. Run one pair at a time with --pair, or exclude the file from one.`,
      );
    }
    byPath.set(write.path, joint);
  }
  return [...byPath.values()];
}

/** One write with the lines of two, if each part then holds what its own write gave it. */
function jointWrite(a: FileWrite, b: FileWrite): FileWrite | undefined {
  if (!a.parts || !b.parts || !a.before || !a.after || !b.after) return undefined;
  // As Latin-1, the lines of any encoding come back as the same bytes.
  const [old = [], ...edited] = [a.before, a.after, b.after].map((bytes) => splitLines(bytes.toString('latin1')));
  const hunks = edited.flatMap((lines) =>
    rangesBetween(commonOrder(old, lines), old.length, lines.length).map((gap) => ({ ...gap, lines })),
  );
  const joined = [...old];
  for (const { aFrom, aTo, bFrom, bTo, lines } of hunks.sort((x, y) => y.aFrom - x.aFrom)) {
    joined.splice(aFrom, aTo - aFrom, ...lines.slice(bFrom, bTo));
  }
  const after = Buffer.from(joined.join(''), 'latin1');
  const valueOf = (part: string, bytes: Buffer) => readContent(part, bytes).documents[0]?.value;
  const isKept = ({ parts = [], after: own = after }: FileWrite) =>
    parts.every((part) => unlessThrown(FileError, () => identical(valueOf(part, after), valueOf(part, own))));
  return isKept(a) && isKept(b) ? { ...a, after, parts: [...a.parts, ...b.parts] } : undefined;
}
