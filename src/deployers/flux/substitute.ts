import micromatch from 'micromatch';
import { ToolError } from '../../errors/errors.ts';
import { escapeRegex } from '../../paths/pattern.ts';

/** `$$` is one dollar, and an argument may itself hold variables. The last alternative is what Flux cannot read. */
const REFERENCE = /\$\$|\$\{(#?)(\w+)((?:[:=,^/#%](?:\$\{[^{}]*\}|[^}])*)?)\}|\$\{[^\n}]*\}?/g;
/** The two arguments of a replacement. Only in those does a backslash escape. */
const REPLACEMENT = /^\/([/#%]?)((?:\\[/\\]|\$\{[^{}]*\}|[^/])*)(?:\/(.*))?$/s;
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
      if (whole === '$$') return '$';
      if (name === undefined) {
        const remedy = 'Write $$ for a dollar, or exempt the resource from substitution.';
        throw new ToolError('tool-failed', `Flux cannot substitute ${whole.slice(0, 60)}. ${remedy}`);
      }
      const value = Object.hasOwn(variables, name) ? variables[name]?.replaceAll('\n', '') : undefined;
      // Unlike Bash, Flux reads `:+` and `:?` as defaults too.
      const [, fallback] = /^(?::[-=+?]|=)(.*)$/s.exec(operation) ?? [];
      if (fallback !== undefined) return value || fallback.split('$$').map(fill).join('$$');
      if (value === undefined) unknown.add(name);
      if (value === undefined && isPartial) return whole;
      return counts ? String(Buffer.byteLength(value ?? '')) : operated(value ?? '', operation, fill);
    });
  const resources = text.split(/^---\n/m).map((resource) => (EXEMPT.test(resource) ? resource : fill(resource)));
  return { text: resources.join('---\n'), unknown: [...unknown] };
}

/** Bash's operations on a string. */
function operated(value: string, operation: string, fill: (text: string) => string): string {
  const [, start, length] = /^:(-?\d+)(?::(\d+))?$/.exec(operation.startsWith(':') ? fill(operation) : '') ?? [];
  if (start !== undefined) {
    return value.slice(Number(start)).slice(0, length === undefined ? undefined : Number(length));
  }
  const [, mode, old, fresh = ''] = REPLACEMENT.exec(operation) ?? [];
  const argument = (text: string) => fill(text.replace(/\\([/\\])/g, '$1'));
  if (old !== undefined) {
    const pattern = `${mode === '#' ? '^' : ''}${escapeRegex(argument(old))}${mode === '%' ? '$' : ''}`;
    return value.replace(new RegExp(pattern, mode === '/' ? 'g' : ''), () => argument(fresh));
  }
  const [, trim, glob] = /^(##?|%%?)(.*)$/s.exec(operation) ?? [];
  if (trim !== undefined && glob !== undefined) return trimmed(value, trim, fill(glob));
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
