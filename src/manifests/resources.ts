import { yamlContent, type Content } from '../delta/content.ts';
import { FileError } from '../errors/errors.ts';
import { editFile } from '../yaml/edit/edit-file.ts';
import { printJson } from '../yaml/edit/json.ts';
import { readYaml } from '../yaml/read.ts';
import { Source } from '../yaml/source.ts';
import { children, get, textAt, withEntries, withText, withValue, type Node, type Slot } from '../yaml/tree.ts';

/** Fields that the API server refuses to change, by kind. */
const IMMUTABLE: [RegExp, RegExp][] = [
  [/^(?:Deployment|StatefulSet|DaemonSet|ReplicaSet|Job)\//, /^\$\.spec\.selector\b/],
  [/^Job\//, /^\$\.spec\.template\b/],
  [/^StatefulSet\//, /^\$\.spec\.(?:volumeClaimTemplates|serviceName|podManagementPolicy)\b/],
  [/^Service\//, /^\$\.spec\.clusterIPs?\b/],
  [/^PersistentVolumeClaim\//, /^\$\.spec\.(?:storageClassName|accessModes|volumeName|volumeMode|selector)\b/],
  [/^StorageClass\//, /^\$\.(?:provisioner|parameters|reclaimPolicy|volumeBindingMode)\b/],
  [/^(?:Cluster)?RoleBinding\//, /^\$\.roleRef\b/],
  [/^Secret\//, /^\$\.type$/],
];

/** A tool's output as resources: `*List` kinds unwrapped, and JSON in ConfigMaps spread over lines. */
export function readResources(name: string, text: string): Slot[] {
  const unwrap = (slot: Slot): Slot[] => {
    const items = get(slot.value, 'items');
    return textAt(slot.value, 'kind')?.endsWith('List') && items ? children(items).flatMap(unwrap) : [slot];
  };
  return readYaml(new Source(name, text))
    .documents.flatMap(unwrap)
    .map((slot) => withValue(slot, withMultilineData(slot.value)));
}

/** Resources as one file, so that they can be planned and diffed like any other. */
export function asContent(name: string, documents: Slot[]): Content {
  const file = editFile(readYaml(new Source(name, '')), documents);
  return yamlContent(file, Buffer.from(file.source.text), { charset: 'utf-8', bom: false });
}

export function hookOf({ value }: Slot): string | undefined {
  return textAt(value, 'metadata', 'annotations', 'helm.sh/hook');
}

export function isImmutable(resource: string, path: string): boolean {
  return IMMUTABLE.some(([kind, field]) => kind.test(resource) && field.test(path));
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
  try {
    const [document] = readYaml(new Source('', text), true).documents;
    const ending = text.endsWith('\n') ? '\n' : '';
    return document && printJson(document.value, { margin: '', unit: '  ', eol: '\n' }) + ending;
  } catch (error) {
    if (error instanceof FileError) return undefined;
    throw error;
  }
}
