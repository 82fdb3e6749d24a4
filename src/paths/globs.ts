import micromatch from 'micromatch';
import { remembered } from '../lists/remembered.ts';

const matchers = new Map<string, (name: string) => boolean>();

export function globMatcher(glob: string, dot = true): (name: string) => boolean {
  const key = `${dot}${glob}`;
  return remembered(matchers, key, () => micromatch.matcher(glob, { dot }));
}

export function escapeGlob(name: string): string {
  return name.replace(/[*?[\]{}()!+@|\\]/g, '\\$&');
}
