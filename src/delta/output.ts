import { isAscii } from 'node:buffer';
import { AccessError } from '../errors/errors.ts';
import { partOf, readContent, yamlContent, type Content } from '../formats/content.ts';
import { encode } from '../formats/encoding.ts';
import { hasMixedLineEnds, withLineEndsOf } from '../formats/line-ends.ts';
import { opened, withInner } from '../formats/open.ts';
import { Source } from '../formats/source.ts';
import {
  withEntries,
  withValue,
  type Entry,
  type Node,
  type Scalar,
  type Slot,
  type YamlFile,
} from '../formats/tree.ts';
import { editFile, readBack } from '../formats/yaml/edit/edit-file.ts';
import { readYaml } from '../formats/yaml/read.ts';
import { formatFile } from './output-format.ts';
import type { FilePlan } from './plan.ts';

/** The file that carrying out a plan leaves at `path`, read back and checked. Undefined if there will be none. */
export function outputOf(plan: FilePlan, path: string, { format = true } = {}): Content | undefined {
  const { action, source, destination, rules, target } = plan;
  if (action === 'delete') return undefined;
  if (action === 'held' || action === 'destinationOnly') return destination;
  if (destination?.kind === 'part') return action === 'none' ? destination : partOutput(plan, destination);
  const start = action === 'add' ? source : destination;
  if (start?.kind !== 'yaml') return action === 'none' ? destination : textOutput(plan, path);

  const sourceText = source?.kind === 'yaml' ? source.source.text : undefined;
  const edited = editFile(action === 'add' ? startingText(start.file, path) : start.file, target, sourceText);
  const file = withOwnLineEnds(format ? formatFile(edited, rules) : edited, start.source);
  if (file.source.text === start.source.text) return start;
  return yamlContent(file, encode(file.source.text, start.encoding), start.encoding);
}

/** A part is written by editing its whole file, in which every other value keeps its meaning, anchors or not. */
function partOutput(plan: FilePlan, { whole, keys, path }: Content & { kind: 'part' }): Content {
  const [[document], [part]] = [whole.documents, plan.target];
  const source = plan.source?.kind === 'part' ? plan.source.whole : plan.source;
  const top = document!.value;
  const model = source?.kind === 'text' ? source.source.text : undefined;
  const target = [withValue(document!, withInner(top, withPart(opened(top), keys, part!), model))];
  return partOf(outputOf({ ...plan, source, destination: whole, target }, whole.path, { format: false })!, path);
}

function withPart(holder: Node, [key, ...rest]: string[], part: Slot): Node {
  if (holder.kind !== 'map') return holder;
  const revised = (entry: Entry) => withValue(entry, rest.length > 0 ? withPart(entry.value, rest, part) : part.value);
  return withEntries(
    holder,
    [...holder.entries].map(([name, entry]) => (name === key ? revised(entry) : entry)),
  );
}

/** The editor writes one kind of line end, which is right unless the file has both. */
function withOwnLineEnds(file: YamlFile, old: Source): YamlFile {
  if (!hasMixedLineEnds(old.text)) return file;
  return readBack(file, withLineEndsOf(old.text, file.source.text), file.documents) ?? file;
}

/** A new file begins as the source's text, except that a JSON file cannot begin as YAML. */
function startingText(source: YamlFile, path: string): YamlFile {
  const json = /\.json$/i.test(path);
  return json && !source.json ? readYaml(new Source(path, ''), json) : source;
}

function textOutput({ source, destination, target }: FilePlan, path: string): Content {
  if (!source) throw new AccessError('file-missing', 'there is no source to copy.', { file: path });
  if (source.kind === 'binary') return source;
  const model = destination && destination.kind !== 'binary' ? destination : source;
  const text = withLineEndsOf(model.source.text, (target[0]!.value as Scalar).text);
  // A destination that is all ASCII has no encoding of its own to keep.
  const encoding = source.encoding.charset === 'latin1' && isAscii(model.bytes) ? source.encoding : model.encoding;
  const bytes = encode(text, encoding);
  if (encoding.charset === 'latin1' && bytes.toString('latin1') !== text) {
    throw model.source.error(0, 'its code page cannot hold the new text. Save the file as UTF-8.', 'encoding');
  }
  return readContent(path, bytes);
}
