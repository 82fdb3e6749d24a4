import { existsSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { configFrom } from '../config/load.ts';
import { resolvePath } from '../config/location.ts';
import { sideNames } from '../config/names.ts';
import { outputOf } from '../delta/output.ts';
import { planFile } from '../delta/plan.ts';
import { asError, throwIfAny, UsageError } from '../errors/errors.ts';
import { readContent } from '../formats/content.ts';
import { record } from '../project/recording.ts';
import { withSecretMasks } from '../project/secret-files.ts';
import type { Workspace } from '../project/workspace.ts';
import { ReportBuilder } from '../report/builder.ts';
import type { Report } from '../report/model.ts';
import { contentAt } from '../snapshot/contents.ts';
import { RevisionSnapshot } from '../snapshot/revision.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';

interface Operand {
  path: string;
  snapshot: Snapshot;
  /** Paths by name; a lone file has the empty name. */
  files: Map<string, string>;
  read: (path: string) => ReturnType<typeof readContent>;
}

/** Compares two files, folders, `REV:path`s or standard input, with no config. The first is the source. */
export function compare(workspace: Workspace, first: string, second: string): Report {
  if (first === '-' && second === '-') throw new UsageError('bad-argument', 'Only one side can be standard input.');
  const [a, b] = [open(workspace, first), open(workspace, second)];
  if (a.files.has('') !== b.files.has('')) {
    throw new UsageError('bad-argument', `${first} and ${second} must both be folders or both be files.`);
  }
  const [sourceName, name] = sideNames(first, second);
  const blank = configFrom(workspace.disk, { source: 'a', destination: 'b' }, workspace.location).pairs[0]!;
  const pair = { ...blank, name, label: name, sourceName, source: first, destination: second };
  const builder = new ReportBuilder();
  const errors: Error[] = [];
  builder.pair(pair);
  for (const inner of new Set([...a.files.keys(), ...b.files.keys()])) {
    const [sourcePath, path] = [a.files.get(inner), b.files.get(inner)];
    const file = {
      name: inner || posix.basename(b.path),
      path: path ?? posix.join(b.path, inner),
      exists: path !== undefined,
      sourcePath,
      bound: [],
    };
    try {
      const sides = {
        source: sourcePath === undefined ? undefined : a.read(sourcePath),
        destination: path === undefined ? undefined : b.read(path),
      };
      const rules = withSecretMasks(pair.rulesFor(file.name), file, a.snapshot, b.snapshot);
      const plan = planFile({ ...sides, rules, prune: true });
      record(builder, pair, { file, plan, output: outputOf(plan, file.path) });
    } catch (error) {
      errors.push(asError(error));
    }
  }
  throwIfAny(errors);
  return builder.finish('plan');
}

function open({ git, disk, location }: Workspace, operand: string): Operand {
  if (operand === '-') {
    return {
      path: 'stdin.yaml',
      snapshot: disk,
      files: new Map([['', 'stdin.yaml']]),
      read: (path) => readContent(path, readFileSync(0)),
    };
  }
  // As in git, the path after a revision is from the repository's root unless it begins with a dot.
  const [, revision, inside] = existsSync(operand) ? [] : (/^([^:]+):(.*)$/.exec(operand) ?? []);
  const snapshot = revision ? new RevisionSnapshot(git, git.commit(revision)) : disk;
  const path = resolvePath(
    location.root,
    inside === undefined || /^\.\.?(?:\/|$)/.test(inside) ? location.cwd : '.',
    inside ?? operand,
  );
  const kind = snapshot.kind(path);
  if (!kind) {
    throw new UsageError(
      'bad-argument',
      `${operand} does not exist. Name a file, a folder, REV:path or - for standard input.`,
    );
  }
  const listed =
    kind === 'file'
      ? []
      : snapshot
          .files(path)
          .map((file) => [posix.relative(path, file), file] as const)
          .filter(([name]) => !/(?:^|\/)\./.test(name));
  const files = new Map(kind === 'file' ? [['', path]] : listed);
  snapshot.preload([...files.values()]);
  return { path, snapshot, files, read: (file) => contentAt(snapshot, file) };
}
