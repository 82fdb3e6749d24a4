import { FileError, unlessThrown } from '../../errors/errors.ts';
import { identical } from '../equal.ts';
import { unsafeEdit, type Format } from '../format.ts';
import { Source } from '../source.ts';
import { wholeSlot, type Mapping, type Node } from '../tree.ts';
import { StatementEditor } from './edit.ts';
import type { Syntax } from './syntax.ts';
import { tableOf } from './written.ts';

export function statementFormat(names: RegExp, syntax: Syntax): Format {
  return {
    claims: (path) => names.test(path),
    read(source) {
      const root = syntax.read(source);
      return { root: wholeSlot(root), edit: (value, model) => edit(root, value, syntax, model) };
    },
  };
}

/** The result is read back, and is returned only if it means what was asked. */
function edit(root: Mapping, target: Node, syntax: Syntax, model: string | undefined): string {
  const { source } = root;
  if (target.kind !== 'map') throw unsafeEdit(source);
  const edited = new Source(source.path, new StatementEditor(root, syntax, model).edited(target));
  const checked = unlessThrown(FileError, () => {
    const text = syntax.tidy?.(edited, source) ?? edited.text;
    return holds(syntax.read(text === edited.text ? edited : new Source(source.path, text)), target) ? text : undefined;
  });
  if (checked === undefined) throw unsafeEdit(source);
  return checked;
}

/** As `identical`, but for what statements cannot say: a list of one block, or a prefix with nothing under it. */
function holds(read: Node | undefined, target: Node): boolean {
  if (!read) return isNothing(target);
  if (target.kind === 'list') {
    if (read.kind !== 'list') {
      return tableOf(read) !== undefined && target.items.length === 1 && holds(read, target.items[0]!.value);
    }
    return (
      read.items.length === target.items.length &&
      target.items.every(({ value }, at) => holds(read.items[at]?.value, value))
    );
  }
  if (target.kind === 'scalar' || read.kind !== 'map') return identical(read, target);
  const isExpected = [...read.entries.keys()].every((key) => target.entries.has(key));
  return isExpected && [...target.entries].every(([key, { value }]) => holds(read.entries.get(key)?.value, value));
}

function isNothing(node: Node): boolean {
  if (node.kind !== 'map') return node.kind === 'list' && !node.flow && node.items.length === 0;
  return tableOf(node)?.madeBy === 'longer-header' && [...node.entries.values()].every(({ value }) => isNothing(value));
}
