import type { Change } from '../delta/change.ts';
import { visitAt } from '../delta/match/locate.ts';
import { servicePlace } from '../delta/services.ts';
import { InnerSource } from '../formats/open.ts';
import { fileOf } from '../formats/part-path.ts';
import { get, lineOf, original, type Node, type Slot } from '../formats/tree.ts';
import { inline, MASK, type Data } from '../mask/data.ts';
import type { Masker } from '../mask/masker.ts';
import { serviceAt } from '../meaning/services.ts';
import { releaseStep } from '../meaning/value.ts';
import { fieldOf } from '../paths/cursor.ts';
import { findIdentity } from '../paths/items.ts';
import { formatPath } from '../paths/path.ts';
import type { Scope } from '../paths/scope.ts';
import type { FileLine, Focus, Row } from './model.ts';

export interface FileName {
  path: string;
  name: string;
  sourcePath?: string;
  component?: string;
}

export function rowPlace({ path, name }: FileName, scope: Scope, near: Slot | undefined) {
  return {
    file: path,
    name,
    line: near && lineOf(near),
    document: scope.document,
    path: formatPath(scope.path),
  };
}

/** What people would call a change: its service, and whether it is only another version of that. */
export function rowSubject(
  file: FileName,
  place: { scope: Scope; root: Slot | undefined },
  [old, updated]: (Slot | undefined)[],
): Pick<Row, 'service' | 'isVersion'> {
  const { root, scope } = place;
  const areScalars = old?.value.kind === 'scalar' && updated?.value.kind === 'scalar';
  const isVersion = root && areScalars && releaseStep(visitAt(root, scope, old), visitAt(root, scope, updated));
  return { service: serviceAt(servicePlace(file, place)), isVersion: isVersion ? true : undefined };
}

/** A masked value. A change of order shows only the items' names, where they have any. */
export function shownValue(masker: Masker, slot: Slot | undefined, scope: Scope, reorder = false): Data | undefined {
  const node = slot?.value;
  const data = masker.data(node);
  const keys = reorder && node?.kind === 'list' ? findIdentity(node.items, [], scope) : undefined;
  if (!keys || node?.kind !== 'list') return data;
  const isMasked = (item: Node) => keys.some((key) => masker.data(get(item, key)) === MASK);
  return node.items.map(({ value }) =>
    isMasked(value)
      ? MASK
      : keys
          .map((key) => fieldOf(value, key) ?? '')
          .join(' ')
          .trim(),
  );
}

/** Rows with the same spot show one written value, which an anchor carries to several paths. */
export function spotOf(slot: Slot | undefined): string {
  if (!slot) return '';
  const { source, start } = slot.value;
  return `${source.path}:${source instanceof InnerSource ? `${source.holder.start}:` : ''}${start}`;
}

export function sourcePlace({ sourcePath }: FileName, slot: Slot | undefined): FileLine | undefined {
  if (!slot || sourcePath === undefined) return undefined;
  const { value } = slot;
  const file = fileOf(sourcePath);
  if (value.source.path !== file) return undefined;
  return { file, line: original(slot).source.path === file ? lineOf(slot) : value.source.lineAt(value.start) };
}

/** Only the entries or lines that a change is about, where others of its list or text have another verdict. */
export function focusOnPieces(masker: Masker, { from, pieces }: Change): Focus | undefined {
  if (!pieces) return undefined;
  const [ours, theirs] = [from, pieces.source].map((slot) => {
    const data = masker.data(slot?.value);
    if (Array.isArray(data)) return data.map((entry) => inline(entry));
    // A value that is masked whole has no lines to choose from.
    return typeof data === 'string' && data !== MASK ? data.split('\n') : undefined;
  });
  if (!ours || !theirs) return undefined;
  const old = pieces.gaps.flatMap(({ aFrom, aTo }) => ours.slice(aFrom, aTo));
  const source = pieces.gaps.flatMap(({ bFrom, bTo }) => theirs.slice(bFrom, bTo));
  const kind = pieces.source.value.kind === 'list' ? 'entries' : 'lines';
  return old.length + source.length > 0 ? { kind, old, updated: source, source } : undefined;
}
