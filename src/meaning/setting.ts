import type { Segment } from '../paths/path.ts';

/** What a value is called, and what holds it. Each is as `wordsOf` gives it, such as `image tag`. */
export interface Setting {
  name: string;
  parent: string;
}

export function settingAt(path: Segment[]): Setting {
  const parent = path.at(-2);
  return { name: wordsOf(settingName(path)), parent: parent?.kind === 'key' ? wordsOf(parent.key) : '' };
}

/** What a setting is called: its key, or for `env[name=X].value`, X. */
export function settingName(path: Segment[]): string {
  const last = path.at(-1);
  const item = last?.kind === 'key' && last.key === 'value' ? path.at(-2) : last;
  if (item?.kind === 'filter') return item.filters[0]?.value ?? '';
  return path.findLast((segment) => segment.kind === 'key')?.key ?? '';
}

/** A name's words in lower case, apart by spaces. */
export function wordsOf(name: string): string {
  return (name.match(/[A-Z]+(?![a-z])|[A-Z]?[a-z]+/g) ?? []).join(' ').toLowerCase();
}
