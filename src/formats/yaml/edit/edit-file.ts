import { FileError, unlessThrown } from '../../../errors/errors.ts';
import { identical } from '../../equal.ts';
import { unsafeEdit } from '../../format.ts';
import { nextLine, Source, splitLines } from '../../source.ts';
import { isBlockScalar, sameSlots, writtenSlots, type Node, type Slot, type YamlFile } from '../../tree.ts';
import { isBlank, isComment } from '../comments.ts';
import { readYaml } from '../read.ts';
import { Editor } from './editor.ts';
import { listSteps } from './steps.ts';

/**
 * Edits the text of `file` so that it holds `documents`, which are revisions of its own. The result is
 * read back, and is returned only if it means exactly what was asked.
 * @param sourceText the file that new values come from, as a guide to comments and indentation
 */
export function editFile(file: YamlFile, documents: Slot[], sourceText?: string): YamlFile {
  if (sameSlots(documents, file.documents)) return file;
  for (const cautious of [false, true]) {
    const editor = new Editor(file, { sourceText, cautious });
    const edited = readBack(file, spliceDocuments(file, documents, editor), documents);
    if (edited) return restoreEnding(file, edited, documents);
  }
  throw unsafeEdit(file.source);
}

/** The file with new text, if that text holds exactly `documents`. */
export function readBack(file: YamlFile, text: string, documents: Slot[]): YamlFile | undefined {
  return unlessThrown(FileError, () => {
    const read = readYaml(new Source(file.source.path, text), file.json);
    const matches = (slot: Slot, at: number) => identical(slot.value, documents[at]?.value);
    return read.documents.length === documents.length && read.documents.every(matches) ? read : undefined;
  });
}

function spliceDocuments(file: YamlFile, documents: Slot[], editor: Editor): string {
  const { text, eol } = editor;
  const { values, additions } = documentChanges(file.documents, documents);

  let output = '';
  let needsMarker = false;
  const append = (document: string, marked: boolean) => {
    output += (needsMarker && !marked ? `---${eol}` : '') + document;
    needsMarker = true;
  };
  const addAfter = (slot?: Slot) => {
    for (const added of additions.get(slot) ?? []) append(editor.newDocument(added), false);
  };

  if (file.documents.length === 0) {
    // Only comments, markers or a lone null: new documents go below them.
    output = text.replace(/^(?:null|~)[ \t]*\r?\n/im, '');
    addAfter();
    return output;
  }
  const holdsSomething = new Set(file.documents);
  for (const [at, { start, marked, slot }] of file.parts.entries()) {
    const end = file.parts[at + 1]?.start ?? text.length;
    const value = values.get(slot);
    const removed = !value && holdsSomething.has(slot);
    const header = at === 0 && (removed || additions.has(undefined)) ? fileHeader(text.slice(0, end)) : '';
    output += header;
    if (at === 0 && additions.has(undefined)) {
      needsMarker = marked;
      addAfter();
    }
    if (value) {
      const body = editor.document(slot, value);
      append(
        (text.slice(start, slot.start) + body).slice(header.length) + text.slice(nextLine(text, slot.end), end),
        marked,
      );
      addAfter(slot);
    } else if (!removed) append(text.slice(start + header.length, end), marked);
  }
  return output;
}

/** The new value of each document that stays, and new documents by the old one they follow (undefined at the top). */
function documentChanges(old: Slot[], target: Slot[]) {
  const values = new Map<Slot, Node>();
  const additions = new Map<Slot | undefined, Slot[]>();
  let previous: Slot | undefined;
  for (const step of listSteps(old, target)) {
    if (step.old) {
      values.set(step.old, step.value);
      previous = step.old;
    } else additions.set(previous, [...(additions.get(previous) ?? []), step.added]);
  }
  return { values, additions };
}

/** Opening comments that a blank line or `---` sets apart from the first document. */
function fileHeader(text: string): string {
  const lines = splitLines(text);
  const content = lines.findIndex((line) => !isBlank(line) && !isComment(line));
  const opening = lines.slice(0, Math.max(content, 0));
  return (lines[content]?.startsWith('---') ? opening : opening.slice(0, opening.findLastIndex(isBlank) + 1)).join('');
}

/** A file that had no final line break gets none, unless it now ends in a block scalar, which needs one. */
function restoreEnding(file: YamlFile, edited: YamlFile, documents: Slot[]): YamlFile {
  const { text } = file.source;
  if (text === '' || text.endsWith('\n') || (endsInBlock(edited) && !endsInBlock(file))) return edited;
  return readBack(file, edited.source.text.replace(/\r?\n$/, ''), documents) ?? edited;
}

function endsInBlock(file: YamlFile): boolean {
  let slot = file.documents.at(-1);
  while (slot && slot.value.kind !== 'scalar') slot = writtenSlots(slot.value).at(-1);
  return slot !== undefined && isBlockScalar(slot.value);
}
