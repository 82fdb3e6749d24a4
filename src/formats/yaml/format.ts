import { FileError, unlessThrown } from '../../errors/errors.ts';
import type { Format, ParsedText } from '../format.ts';
import type { Source } from '../source.ts';
import { children, isEntry, withValue, type Node, type Slot } from '../tree.ts';
import { editFile } from './edit/edit-file.ts';
import { readYaml } from './read.ts';

/** The first line that is no comment must begin with a key, or with a list item's key. */
const BEGINS_AS_YAML = /^(?:- +)?["']?[\w$./@-]+["']?:(?:\s|$)/;

const BEGINS_AS_JSON = /^\s*(?:\{\s*["}]|\[\s*[[{])/;

/** In a script, a cloud-init file or a template, a line that begins with `#` has a meaning. */
const HAS_ACTIVE_COMMENT = /^#!|^#cloud-config|^[ \t]*#.*\{[{%]/m;

/** YAML or JSON of one document, inside a string or in a file whose name does not say what it holds. */
export const YAML: Format = {
  // In prose, a line that begins with `#` is a heading.
  claims: (path) => !/\.(?:md|markdown|mdx|rst|adoc)$/i.test(path),
  read: (source) => (BEGINS_AS_JSON.test(source.text) || looksLikeYaml(source.text) ? readDocument(source) : undefined),
};

/**
 * Undefined unless a text is one document with keys.
 * @param isSurelyYaml otherwise a repeated key is taken as a sign that the text is something else
 */
export function readDocument(source: Source, isSurelyYaml = false): ParsedText | undefined {
  const json = BEGINS_AS_JSON.test(source.text);
  const file = unlessThrown(FileError, () => readYaml(source, json));
  const [root, second] = file?.documents ?? [];
  if (!file || !root || second || !hasKeys(root.value, json)) return undefined;
  if (file.warnings.length > 0 && !isSurelyYaml) return undefined;
  return { root, edit: (value, model) => editFile(file, [withValue(root, value)], model).source.text };
}

function looksLikeYaml(text: string): boolean {
  const firstLine = /^[ \t]*(?!---\s*$)([^\s#].{0,300})/m.exec(text)?.[1] ?? '';
  return BEGINS_AS_YAML.test(firstLine) && !HAS_ACTIVE_COMMENT.test(text);
}

/** Much prose parses as YAML. It gives itself away by keys with spaces, or by plain text that runs over several lines. */
function hasKeys(root: Node, json: boolean): boolean {
  const slots = children(root);
  if (root.kind !== 'map') return slots.some(({ value }) => value.kind !== 'scalar');
  const runsOn = ({ value }: Slot) =>
    value.kind === 'scalar' &&
    value.style === 'plain' &&
    value.source.text.slice(value.start, value.end).includes('\n');
  return json || !slots.some((slot) => runsOn(slot) || (isEntry(slot) && /\s/.test(slot.key.text)));
}
