import { existsSync } from 'node:fs';
import { join, posix } from 'node:path';
import type { Workspace } from '../../project/workspace.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';

/** The files under the working directory, without links. In git, that leaves out what is ignored, and hidden files that are not tracked. */
export function repositoryFiles({ root, git, disk, location: { cwd } }: Workspace): string[] {
  if (!existsSync(join(root, '.git'))) return filesUnder(disk, cwd);
  const tracked = git
    .list(['ls-files', '--stage', '-z', '--', cwd])
    .flatMap((record) => /^100\d+ .*?\t(.*)$/s.exec(record)?.[1] ?? []);
  const untracked = git
    .list(['ls-files', '--others', '--exclude-standard', '-z', '--', cwd])
    .filter((path) => !/(?:^|\/)\.|\/$/.test(path));
  return [...new Set([...tracked, ...untracked])]
    .filter((path) => isPlain(disk, path) && disk.kind(path) === 'file')
    .sort();
}

function filesUnder(disk: Snapshot, folder: string): string[] {
  return disk.names(folder).flatMap((name) => {
    const path = posix.join(folder, name);
    if (name.startsWith('.') || name === 'node_modules' || !isPlain(disk, path)) return [];
    return disk.kind(path) === 'folder' ? filesUnder(disk, path) : [path];
  });
}

function isPlain(disk: Snapshot, path: string): boolean {
  try {
    return disk.realPath(path) === path;
  } catch {
    // Only a link can fail to resolve.
    return false;
  }
}
