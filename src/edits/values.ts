import { children, withText, withValue, type Slot } from '../formats/tree.ts';
import { visitOf, type Visit } from '../paths/walk.ts';
import type { Edit } from './edit.ts';

/** What an edit takes away and what it brings, each where it stands. */
export interface EditedValues {
  gone: Visit | undefined;
  come: Visit | undefined;
}

/** Narrows the two versions of a whole value to one edit of it. */
export function valuesOfEdit(whole: EditedValues, edit: Edit | undefined): EditedValues {
  const { gone, come } = whole;
  switch (edit?.kind) {
    case undefined:
      return whole;
    case 'order':
      return { gone: undefined, come: undefined };
    case 'value':
      return {
        gone: edit.before && visitOf(edit.before, edit.scope),
        come: edit.after && visitOf(edit.after, edit.scope),
      };
    case 'entry':
      return { gone: entryOf(gone, edit.before, edit.gap.aFrom), come: entryOf(come, edit.after, edit.gap.bFrom) };
    case 'hunk':
      return { gone: linesOf(gone, edit.removed), come: linesOf(come, edit.added) };
  }
}

function entryOf(list: Visit | undefined, entry: Slot | undefined, index: number): Visit | undefined {
  return (
    list &&
    entry && { ...visitOf(entry, list.scope.item(index, [entry.value], undefined, children(list.node))), holder: list }
  );
}

function linesOf(text: Visit | undefined, lines: string[]): Visit | undefined {
  if (text?.node.kind !== 'scalar' || lines.length === 0) return undefined;
  // A few lines of a script might pass for YAML, so they are marked as mere text.
  const node = { ...withText(text.node, lines.join('\n')), untyped: true };
  return { ...text, node, slot: text.slot && withValue(text.slot, node) };
}
