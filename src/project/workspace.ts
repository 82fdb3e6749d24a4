import { existsSync, realpathSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import { DEFAULT_CONFIG } from '../config/defaults.ts';
import { loadConfig, selectPairs, withSides, type Config, type ConfiguredPair } from '../config/load.ts';
import type { Location } from '../config/location.ts';
import { ConfigError } from '../errors/errors.ts';
import { DiskSnapshot, findRoot, toPosix } from '../snapshot/disk.ts';
import { Git } from '../snapshot/git.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';

export interface WorkspaceOptions {
  cwd?: string;
  config?: string;
  pairs?: string[];
  /** The Action trusts its checkout, whoever owns the files. */
  trusted?: boolean;
}

/** Where a command works: the repository, the working directory in it, and the config. */
export interface Workspace {
  root: string;
  location: Location;
  git: Git;
  disk: DiskSnapshot;
  /** The pairs that were asked for; none means all. */
  pairs: string[];
}

export interface Project {
  workspace: Workspace;
  snapshot: Snapshot;
  config: Config;
  pairs: ConfiguredPair[];
}

export function openWorkspace({
  cwd = '.',
  config = DEFAULT_CONFIG,
  pairs = [],
  trusted,
}: WorkspaceOptions): Workspace {
  const folder = realpathSync(cwd);
  const root = findRoot(folder);
  const location = {
    root: toPosix(root),
    cwd: toPosix(relative(root, folder)),
    path: toPosix(relative(root, resolve(folder, config))),
  };
  return { root, location, git: new Git(root, trusted), disk: new DiskSnapshot(root), pairs };
}

/** The nearest folder of the repository that has the default config. Without one, the folder that is given. */
export function folderOfConfig(cwd: string): string {
  const start = realpathSync(cwd);
  const root = findRoot(start);
  for (let folder = start; ; folder = dirname(folder)) {
    if (existsSync(resolve(folder, DEFAULT_CONFIG))) return folder;
    if (folder === root || folder === dirname(folder)) return start;
  }
}

/** @param needsPair false for a command that can work on one environment alone */
export function openProject(
  workspace: Workspace,
  snapshot: Snapshot = workspace.disk,
  { needsSource = true, needsPair = true } = {},
): Project {
  const whole = loadConfig(snapshot, { ...workspace.location, needsSource });
  const selected = selectPairs(whole, workspace.pairs);
  if (!needsPair) return { workspace, snapshot, config: whole, pairs: selected };
  if (withSides(selected).length === 0) {
    const reason =
      'this compares two environments, and the config has one. Use `check` or `render`, or set source and destination.';
    throw new ConfigError('config-invalid', reason, { file: whole.path });
  }
  return { workspace, snapshot, config: { ...whole, pairs: withSides(whole.pairs) }, pairs: withSides(selected) };
}
