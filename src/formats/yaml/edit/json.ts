import { children, isEntry, type Node, type Slot } from '../../tree.ts';
import { spell, spellKey } from './spell.ts';

export interface JsonLayout {
  /** The indentation of the line on which the value begins. */
  margin: string;
  /** One level of indentation. */
  unit: string;
  eol: string;
}

export function printJsonSlot(slot: Slot, layout: JsonLayout): string {
  return (isEntry(slot) ? `${spellKey(slot.key, 'json')}: ` : '') + printJson(slot.value, layout);
}

/** Indented JSON that keeps the spelling of numbers. */
export function printJson(node: Node, layout: JsonLayout): string {
  if (node.kind === 'scalar') return spell(node, 'json');
  const [open, close] = node.kind === 'map' ? ['{', '}'] : ['[', ']'];
  const margin = layout.margin + layout.unit;
  const lines = children(node).map((slot) => layout.eol + margin + printJsonSlot(slot, { ...layout, margin }));
  return lines.length === 0 ? open + close : open + lines.join(',') + layout.eol + layout.margin + close;
}
