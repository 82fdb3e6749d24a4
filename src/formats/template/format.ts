import { FileError, unlessThrown } from '../../errors/errors.ts';
import { identical } from '../equal.ts';
import { unsafeEdit, type Format, type ParsedText } from '../format.ts';
import { Source, splitLines } from '../source.ts';
import { children, isEntry, isRegion, writtenSlots, type Node } from '../tree.ts';
import { isBlank, isComment } from '../yaml/comments.ts';
import { readDocument } from '../yaml/format.ts';
import { HAS_PRIVATE } from './actions.ts';
import { disguise, undisguise } from './disguise.ts';
import { concealed, revealed } from './twins.ts';

const TEMPLATE_NAME = /\.(?:gotmpl|tpl|tmpl|j2|jinja2?)$/i;
const SAYS_YAML = /\.ya?ml(?:\.\w+)?$|(?:^|\/)[^./]+\.gotmpl$/i;
/** The statements of Jinja and of Terraform's `templatefile`. */
const OTHER_LANGUAGE = /\{%|\{#|%\{/;

/** YAML with the actions of Go's templates in it. */
export const TEMPLATE: Format = {
  claims: (path) => TEMPLATE_NAME.test(path) || /\.ya?ml$|(?:^|\/)[^./]+$/i.test(path),
  read(source) {
    if (!TEMPLATE_NAME.test(source.path) && !source.text.includes('{{')) return undefined;
    if (splitLines(source.text).every((line) => isBlank(line) || isComment(line))) return undefined;
    // A template may as well be of a script or of prose. Only one that is named for YAML is worth a warning.
    if (!SAYS_YAML.test(source.path)) return unlessThrown(FileError, () => readTemplate(source));
    return readTemplate(source);
  },
};

function readTemplate(source: Source): ParsedText {
  const foreign = source.text.search(new RegExp(`${OTHER_LANGUAGE.source}|${HAS_PRIVATE.source}`));
  if (foreign >= 0) throw source.error(foreign, 'of all that templates can hold, only `{{ }}` is read.');
  const disguised = disguise(source);
  const yaml = /^#!|^#cloud-config/.test(source.text)
    ? undefined
    : readDocument(new Source(source.path, disguised.text), SAYS_YAML.test(source.path));
  const root = yaml && revealed(yaml.root, disguised, source);
  if (!root || children(root.value).every(({ value }) => isRegion(value))) {
    throw source.error(0, 'without its actions, this is not one YAML document with keys.');
  }
  refuseRepeatedRegions(root.value);
  return {
    root,
    edit(value, model) {
      const text = undisguise(yaml.edit(concealed(value), model));
      const read = unlessThrown(FileError, () => readTemplate(new Source(source.path, text)));
      if (!identical(read?.root.value, value)) throw unsafeEdit(source);
      return text;
    },
  };
}

/** Of two keys with one name the last wins. But two regions with one name both count, and a tree can hold only one. */
function refuseRepeatedRegions(node: Node): void {
  for (const slot of writtenSlots(node)) {
    const isHidden = node.kind === 'map' && isEntry(slot) && node.entries.get(slot.key.text) !== slot;
    if (isHidden && isRegion(slot.value)) {
      throw slot.source.error(slot.start, 'another region here begins in the same way. Join the two.');
    }
    if (slot.alias === undefined) refuseRepeatedRegions(slot.value);
  }
}
