import { resourceName } from '../delta/match/documents.ts';
import { FileError, unlessThrown } from '../errors/errors.ts';
import { yamlContent, type Content } from '../formats/content.ts';
import { numberValue } from '../formats/scalars.ts';
import { Source } from '../formats/source.ts';
import {
  children,
  get,
  newEntry,
  sameSlots,
  textAt,
  withEntries,
  withText,
  withValue,
  type Node,
  type Slot,
} from '../formats/tree.ts';
import { editFile } from '../formats/yaml/edit/edit-file.ts';
import { printJson } from '../formats/yaml/edit/json.ts';
import { readYaml } from '../formats/yaml/read.ts';
import { isClusterWide } from '../meaning/kubernetes/resources.ts';
import { revised } from '../paths/walk.ts';

const MOST_REPAIRS = 200;

/** A tool's output as resources: `*List` kinds unwrapped, and JSON in ConfigMaps spread over lines. */
export function readResources(name: string, text: string): Slot[] {
  const unwrap = (slot: Slot): Slot[] => {
    const items = get(slot.value, 'items');
    return textAt(slot.value, 'kind')?.endsWith('List') && items ? children(items).flatMap(unwrap) : [slot];
  };
  return readLeniently(name, text)
    .flatMap(unwrap)
    .map((slot) => withValue(slot, withMultilineData(revised(slot, inDecimal).value)));
}

/** Templates often put a comment straight after a quote or a bracket, which Helm reads and YAML forbids. */
function readLeniently(name: string, text: string, repairs = 0): Slot[] {
  try {
    return readYaml(new Source(name, text)).documents;
  } catch (error) {
    if (!(error instanceof FileError) || repairs === MOST_REPAIRS) throw error;
    const { line, column } = error.position;
    const at = text.split('\n', line - 1).reduce((sum, { length }) => sum + length + 1, column - 1);
    if (!/^["'\]}]#/.test(text.slice(at - 1, at + 1))) throw error;
    return readLeniently(name, `${text.slice(0, at)} ${text.slice(at)}`, repairs + 1);
  }
}

/** A cluster keeps a number and not its spelling, so the mode `0644` is `420`. */
function inDecimal<T extends Slot>(slot: T): T {
  const { value } = slot;
  const hasOtherBase = value.kind === 'scalar' && value.type === 'number' && /^0[\dox]/.test(value.text);
  return hasOtherBase ? withValue(slot, withText(value, String(numberValue(value.text)))) : slot;
}

function hasNoNamespace(resource: Node): boolean {
  return isClusterWide(textAt(resource, 'kind') ?? '', textAt(resource, 'metadata', 'namespace'));
}

/** What makes a resource the same one to a cluster. */
export function identityOf({ value }: Slot, namespace = ''): string {
  const own = hasNoNamespace(value) ? '' : (textAt(value, 'metadata', 'namespace') ?? namespace);
  return `${resourceName(value)} ${own}`;
}

/** Resources with their app's namespace where they name none, and with none where their kind has none. */
export function withNamespaces(content: Content, namespace: string | undefined): Content {
  const name = readYaml(new Source('', JSON.stringify(namespace ?? ''))).documents[0]?.value;
  const documents = content.documents.map((slot) => {
    const { value } = slot;
    const metadata = value.kind === 'map' ? value.entries.get('metadata') : undefined;
    if (value.kind !== 'map' || metadata?.value.kind !== 'map') return slot;
    const entries = [...metadata.value.entries.values()];
    const isWide = hasNoNamespace(value);
    if (!isWide && (!namespace || !name || textAt(metadata.value, 'namespace'))) return slot;
    const others = entries.filter(({ key }) => key.text !== 'namespace');
    const revised = withValue(
      metadata,
      withEntries(metadata.value, isWide || !name ? others : [...others, newEntry('namespace', name)]),
    );
    return withValue(
      slot,
      withEntries(
        value,
        [...value.entries.values()].map((entry) => (entry === metadata ? revised : entry)),
      ),
    );
  });
  return sameSlots(documents, content.documents) ? content : asContent(content.path, documents);
}

/** Resources as one file, so that they can be planned and diffed like any other. */
export function asContent(name: string, documents: Slot[]): Content {
  const file = editFile(readYaml(new Source(name, '')), documents);
  return yamlContent(file, Buffer.from(file.source.text), { charset: 'utf-8', bom: false });
}

export function hookOf({ value }: Slot): string | undefined {
  const annotations = get(value, 'metadata', 'annotations');
  return textAt(annotations, 'helm.sh/hook') ?? textAt(annotations, 'argocd.argoproj.io/hook');
}

function withMultilineData(resource: Node): Node {
  if (resource.kind !== 'map' || textAt(resource, 'kind') !== 'ConfigMap') return resource;
  const data = resource.entries.get('data');
  if (data?.value.kind !== 'map') return resource;
  const spread = withEntries(
    data.value,
    [...data.value.entries.values()].map((entry) => withValue(entry, asMultilineText(entry.value))),
  );
  return withEntries(
    resource,
    [...resource.entries.values()].map((entry) => (entry === data ? withValue(data, spread) : entry)),
  );
}

function asMultilineText(node: Node): Node {
  if (node.kind !== 'scalar' || node.type !== 'string') return node;
  const text = /^[[{].*[\]}]\n?$/.test(node.text) ? (indentedJson(node.text) ?? node.text) : node.text;
  return text.includes('\n') ? { ...withText(node, text), style: 'literal' } : node;
}

function indentedJson(text: string): string | undefined {
  return unlessThrown(FileError, () => {
    const [document] = readYaml(new Source('', text), true).documents;
    const ending = text.endsWith('\n') ? '\n' : '';
    return document && printJson(document.value, { margin: '', unit: '  ', eol: '\n' }) + ending;
  });
}
