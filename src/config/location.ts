import { posix } from 'node:path';

export interface Location {
  /** The config's path, from the snapshot's root. */
  path: string;
  /** The working directory, from the snapshot's root. */
  cwd: string;
  /** The root on disk, for the absolute paths that a config may hold. */
  root: string;
  /** False for a command that reads only destinations, whose config may leave `source` out. */
  needsSource?: boolean;
}

/** Turns a path that is absolute, or relative to `folder`, into one from the snapshot's root. */
export function resolvePath(root: string, folder: string, written: string): string {
  const path = written.replaceAll('\\', '/');
  const isAbsolute = /^(?:[a-z]:)?\//i.test(path);
  const resolved = isAbsolute ? posix.relative(`/${root}`, `/${path}`) : posix.join(folder, path);
  return resolved.replace(/\/$/, '') || '.';
}
