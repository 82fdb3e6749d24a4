import { segmentsOf } from './markdown/layout.ts';
import type { Row } from './model.ts';

/** File and folder names that say nothing about which service is meant. */
const COMMON_NAME =
  /^(?:values|kustomization|chart|deployment|(?:helm-?)?release|patch(?:es)?|base|overlays?|config|app|image|version)s?\b/i;
/** Lists whose items are parts of a service. */
const PART_LISTS = /^\.?(?:\w*[cC]ontainers|\w*[eE]nv\w*|parameters|volumes|ports)$/;

/** The service that a change is to: the app or image that its path names, or else its resource, file or folder. */
export function serviceOf({ path, document, name, file }: Row): string {
  const own = (namedItemIn(path)?.name ?? document)?.split('/').at(-1);
  const names = name.replace(/\.\w+$/, '').split('/');
  const stem =
    names.length > 1 && /^values\b/.test(names.at(-1) ?? '')
      ? names[0]
      : names.findLast((part) => !COMMON_NAME.test(part));
  return own ?? stem ?? file.split('/').slice(-2).join('/');
}

/** The first named item in a path, if it is a service and not a part of one, and the path below it. */
export function namedItemIn(path: string): { name: string; rest: string } | undefined {
  const segments = segmentsOf(path);
  const at = segments.findIndex((segment) => segment.startsWith('[name='));
  if (at <= 0 || PART_LISTS.test(segments[at - 1] ?? '')) return undefined;
  const name = /=\W?([^"\]]*)/.exec(segments[at] ?? '')?.[1] ?? '';
  return {
    name,
    rest: segments
      .slice(at + 1)
      .join('')
      .replace(/^\./, ''),
  };
}
