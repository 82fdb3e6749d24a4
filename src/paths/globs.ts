import micromatch from 'micromatch';

const matchers = new Map<string, (name: string) => boolean>();

export function globMatcher(glob: string, dot = true): (name: string) => boolean {
  const key = `${dot}${glob}`;
  const matcher = matchers.get(key) ?? micromatch.matcher(glob, { dot });
  matchers.set(key, matcher);
  return matcher;
}

export function escapeGlob(name: string): string {
  return name.replace(/[*?[\]{}()!+@|\\]/g, '\\$&');
}
