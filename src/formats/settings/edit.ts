import { identical } from '../equal.ts';
import { unsafeEdit } from '../format.ts';
import { Source, splitLines } from '../source.ts';
import { original, type Entry, type Mapping, type Node, type Scalar } from '../tree.ts';
import { isBlank, isDirective, withoutHeader } from '../yaml/comments.ts';
import { DIALECTS, readSettings, type SettingsSyntax } from './read.ts';

const COMMENTED_OUT = /^\s*[#!]\s*(?:export )?[\w.-]+=/;

/**
 * Edits the text of a `.env` or `.properties` file so that it holds `target`, a revision of its own settings.
 * @param sourceText the file that new values come from. A comment that it has too outlives a removed setting.
 */
export function editSettings(old: Mapping, target: Mapping, syntax: SettingsSyntax, sourceText = ''): string {
  const { source } = old;
  const additions = additionsByPredecessor(old, target);
  const added = (after: Entry | undefined) =>
    (additions.get(after) ?? []).map((entry) => newSetting(entry, old, syntax)).join('');
  const [first] = old.written;
  let output = first ? '' : source.text.replace(/[^\n]$/, '$&\n') + added(undefined);
  for (const entry of old.written) {
    const { loose, lead } = linesAbove(entry);
    const wanted = target.entries.get(entry.key.text);
    output += loose.join('') + (entry === first ? added(undefined) : '');
    if (wanted) {
      output += lead.join('') + withNewValue(entry, wanted.value, syntax) + added(entry);
    } else if (lead.some((line) => COMMENTED_OUT.test(line) || sourceText.includes(line.trim()))) {
      output += lead.filter((line) => !isDirective(line)).join('');
    }
  }
  output += source.text.slice((old.written.at(-1)?.end ?? source.text.length) + 1);
  const text = /[^\n]$/.test(source.text) ? output.replace(/\n$/, '') : output;
  if (identical(readSettings(new Source(source.path, text), syntax), target)) return text;
  throw unsafeEdit(source);
}

/** The new settings by the old one that they follow; undefined for the top. */
function additionsByPredecessor(old: Mapping, target: Mapping): Map<Entry | undefined, Entry[]> {
  const additions = new Map<Entry | undefined, Entry[]>();
  let after: Entry | undefined;
  for (const [name, entry] of target.entries) {
    const own = old.entries.get(name);
    if (own) after = own;
    else if (!additions.get(after)?.push(entry)) additions.set(after, [entry]);
  }
  return additions;
}

/** The comment directly above a setting, and the lines above that, which belong to none. */
function linesAbove(entry: Entry): { loose: string[]; lead: string[] } {
  const lines = entry.start < 0 ? [] : splitLines(entry.source.text.slice(entry.previous, entry.start));
  const direct = lines.slice(lines.findLastIndex(isBlank) + 1);
  const opensFile = entry.previous === 0 && direct.length === lines.length;
  const lead = opensFile ? withoutHeader(direct, entry.key.text) : direct;
  return { loose: lines.slice(0, lines.length - lead.length), lead };
}

function withNewValue(entry: Entry, value: Node, syntax: SettingsSyntax): string {
  const { source, start, end, key } = entry;
  const old = entry.value as Scalar;
  if (identical(old, value)) return `${source.text.slice(start, end)}\n`;
  // A property with no value may have no separator either.
  const separator = key.end === old.start ? '=' : '';
  const spelled = spellValue(value, old, syntax);
  return `${source.text.slice(start, old.start)}${separator}${spelled}${source.text.slice(old.end, end)}\n`;
}

function newSetting(entry: Entry, into: Mapping, syntax: SettingsSyntax): string {
  const written = original(entry);
  if (!written.key.untyped) {
    return `${entry.key.text.replace(/[ =:\\]/g, '\\$&')}=${spellValue(entry.value, undefined, syntax)}\n`;
  }
  const { lead } = linesAbove(written);
  const isThere = lead.every((line) => !isDirective(line) && into.source.text.includes(line));
  return (isThere ? '' : lead.join('')) + withNewValue(written, entry.value, syntax);
}

/** A value from a file of the same kind keeps its spelling, since readers disagree on what quotes mean. */
function spellValue(value: Node, replaced: Scalar | undefined, syntax: SettingsSyntax): string {
  if (value.kind !== 'scalar') {
    throw value.source.error(value.start, `a .${syntax} file cannot hold a list or mapping. Give a single value.`);
  }
  if (value.untyped) return value.source.text.slice(value.start, value.end);
  return DIALECTS[syntax].spell(value.text, replaced?.style);
}
