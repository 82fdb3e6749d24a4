import micromatch from 'micromatch';
import { escapeRegex } from '../../paths/pattern.ts';

/** `$$` escapes, and a default may itself hold one variable. */
const REFERENCE = /\$\$(?=\{)|\$\{(#?)([_a-zA-Z]\w*)((?:[^{}]|\$\{[^{}]*\})*)\}/g;
const EXEMPT = /^ {4}kustomize\.toolkit\.fluxcd\.io\/substitute: "?disabled/m;

export interface Substitution {
  variables: Record<string, string>;
  /** Some variables come from what is not in Git, so one that is unknown stays as it is written. */
  isPartial: boolean;
}

/** Flux's `postBuild` on the text that Kustomize printed. Returns the names that had no value too. */
export function substituted(text: string, { variables, isPartial }: Substitution): { text: string; unknown: string[] } {
  const unknown = new Set<string>();
  const fill = (part: string): string =>
    part.replace(REFERENCE, (whole, counts: string, name: string | undefined, operation: string) => {
      if (name === undefined) return '$';
      const value = Object.hasOwn(variables, name) ? variables[name]?.replaceAll('\n', '') : undefined;
      const [, fallback] = /^:?[-=](.*)$/s.exec(operation) ?? [];
      if (fallback !== undefined) return value || fill(fallback);
      if (value === undefined) unknown.add(name);
      if (value === undefined && isPartial) return whole;
      return counts ? String(value?.length ?? 0) : operated(value ?? '', fill(operation));
    });
  const resources = text.split(/^---\n/m).map((resource) => (EXEMPT.test(resource) ? resource : fill(resource)));
  return { text: resources.join('---\n'), unknown: [...unknown] };
}

/** Bash's operations on a string. */
function operated(value: string, operation: string): string {
  const [, start, length] = /^:\s*(-?\d+)(?::(\d+))?$/.exec(operation) ?? [];
  if (start !== undefined) {
    return value.slice(Number(start)).slice(0, length === undefined ? undefined : Number(length));
  }
  const [, mode, old, fresh = ''] = /^\/([/#%]?)([^/]*)(?:\/(.*))?$/s.exec(operation) ?? [];
  if (old !== undefined) {
    const pattern = `${mode === '#' ? '^' : ''}${escapeRegex(old)}${mode === '%' ? '$' : ''}`;
    return value.replace(new RegExp(pattern, mode === '/' ? 'g' : ''), () => fresh);
  }
  const [, trim, glob] = /^(##?|%%?)(.*)$/s.exec(operation) ?? [];
  if (trim !== undefined && glob !== undefined) return trimmed(value, trim, glob);
  const end = operation.length === 2 ? value.length : 1;
  if (operation.startsWith('^')) return value.slice(0, end).toUpperCase() + value.slice(end);
  return operation.startsWith(',') ? value.slice(0, end).toLowerCase() + value.slice(end) : value;
}

/** `#` removes from the start and `%` from the end. Doubled, each removes as much as it can. */
function trimmed(value: string, trim: string, glob: string): string {
  const lengths = [...Array(value.length + 1).keys()];
  const partOf = (length: number) =>
    trim.startsWith('#') ? value.slice(0, length) : value.slice(value.length - length);
  const matches = (length: number) =>
    length > 0 && micromatch.isMatch(partOf(length), glob || '/', { bash: true, dot: true });
  const length = (trim.length === 2 ? lengths.findLast(matches) : lengths.find(matches)) ?? 0;
  return trim.startsWith('#') ? value.slice(length) : value.slice(0, value.length - length);
}
