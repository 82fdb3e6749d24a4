import type { Change } from '../delta/change.ts';
import { resourceName } from '../delta/match/documents.ts';
import { isTrue } from '../formats/scalars.ts';
import { children, get, textAt, type Node, type Scalar, type Slot } from '../formats/tree.ts';
import { formatPath, keysOf } from '../paths/path.ts';
import type { Scope } from '../paths/scope.ts';
import { isCollection, scalarsIn, visitOf, type Visit } from '../paths/walk.ts';
import { hookOf } from './resources.ts';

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
const SWITCHES = new Set(['privileged', 'allowPrivilegeEscalation', 'hostNetwork', 'hostPID', 'hostIPC']);
const MOST_NAMED = 3;

export interface Consequence {
  /** What a cluster may refuse, what is destroyed, or what gains power. */
  alert?: string;
  note?: string;
}

/** @param after the whole resource as it becomes */
export function consequenceOf(change: Change, after: Slot | undefined): Consequence {
  const { scope, root, from, to } = change;
  const path = formatPath(scope.path);
  const hook = hookOf(after ?? root);
  const note = hook && `hook: ${hook}`;
  if (path === '$' && from && !to) {
    if (hook) return { note };
    return isKeptInCluster(root)
      ? { note: 'it is marked to stay in the cluster, unmanaged' }
      : { alert: 'the resource is deleted' };
  }
  const name = resourceName(root.value) ?? '';
  if (name.startsWith('HelmRelease/') && /^\$\.spec\.(?:releaseName|targetNamespace|storageNamespace)$/.test(path)) {
    return { alert: 'Flux uninstalls the release, with its claims, and installs it afresh' };
  }
  const isRecreated = hook !== undefined || isForced(after ?? root);
  if (!isRecreated && IMMUTABLE.some(([kind, field]) => kind.test(name) && field.test(path))) {
    return { alert: 'this field cannot be changed in place' };
  }
  const before = path === '$' ? undefined : root;
  const alert = newPrivileges(change) ?? (to && after && widerAccess(path, before?.value, after.value));
  return { alert, note };
}

function annotation({ value }: Slot, name: string): string {
  return textAt(value, 'metadata', 'annotations', name) ?? textAt(value, 'metadata', 'labels', name) ?? '';
}

function isKeptInCluster(resource: Slot): boolean {
  return (
    annotation(resource, 'helm.sh/resource-policy') === 'keep' ||
    annotation(resource, 'argocd.argoproj.io/sync-options').includes('Prune=false') ||
    annotation(resource, 'kustomize.toolkit.fluxcd.io/prune') === 'disabled'
  );
}

function isForced(resource: Slot): boolean {
  return (
    annotation(resource, 'argocd.argoproj.io/sync-options').includes('Force=true') ||
    annotation(resource, 'kustomize.toolkit.fluxcd.io/force') === 'enabled'
  );
}

function newPrivileges({ scope, root, from, to }: Change): string | undefined {
  // These name the same fields, but only describe or forbid them.
  if (/CustomResourceDefinition|Policy|ConfigMap/.test(textAt(root.value, 'kind') ?? '')) return undefined;

  const had = new Set(privilegesIn(from, scope));
  const gained = [...new Set(privilegesIn(to, scope))].filter((privilege) => !had.has(privilege));
  return gained.length > 0 ? `new privileges: ${named(gained)}` : undefined;
}

function privilegesIn(value: Slot | undefined, scope: Scope): string[] {
  return value ? scalarsIn(visitOf(value, scope), isCollection).flatMap(privilegeAt) : [];
}

function privilegeAt({ node, scope }: Visit & { node: Scalar }): string[] {
  const [key = '', parent] = keysOf(scope.path).reverse();
  if (SWITCHES.has(key)) return isTrue(node) ? [key] : [];
  if (parent === 'capabilities' && key === 'add') return [`capability ${node.text}`];
  if (parent === 'hostPath' && key === 'path') return [`hostPath ${node.text}`];
  const isRoot = (key === 'runAsUser' && node.text === '0') || (key === 'runAsNonRoot' && node.text === 'false');
  return isRoot ? ['runs as root'] : [];
}

function widerAccess(path: string, before: Node | undefined, after: Node): string | undefined {
  const kind = textAt(after, 'kind') ?? '';
  if (/^(?:Cluster)?RoleBinding$/.test(kind) && /^\$(?:$|\.subjects)/.test(path)) {
    const subjectsOf = (binding: Node | undefined) =>
      itemsAt(binding, 'subjects').map((subject) =>
        [textAt(subject, 'namespace'), textAt(subject, 'name')].filter(Boolean).join('/'),
      );
    const gained = subjectsOf(after).filter((subject) => !subjectsOf(before).includes(subject));
    return gained.length > 0 ? `gives ${named(gained)} the role ${textAt(after, 'roleRef', 'name')}` : undefined;
  }
  if (!/^(?:Cluster)?Role$/.test(kind) || !/^\$(?:$|\.rules)/.test(path)) return undefined;
  const had = grantsOf(before);
  const isCovered = (grant: string[]) => had.some((old) => old.every((part, at) => part === '*' || part === grant[at]));
  const gained = grantsOf(after).filter((grant) => !isCovered(grant));
  return gained.length > 0
    ? `wider access: ${named([...new Set(gained.map(([verb, , resource]) => `${verb} ${resource}`))])}`
    : undefined;
}

/** Each as its verb, group, resource and the resource's name. */
function grantsOf(role: Node | undefined): string[][] {
  return itemsAt(role, 'rules').flatMap((rule) => {
    const textsAt = (key: string) => itemsAt(rule, key).map((item) => textAt(item) ?? '');
    const orElse = (texts: string[], fallback: string[]) => (texts.length > 0 ? texts : fallback);
    const parts = [
      textsAt('verbs'),
      orElse(textsAt('apiGroups'), ['']),
      orElse(textsAt('resources'), textsAt('nonResourceURLs')),
      orElse(textsAt('resourceNames'), ['*']),
    ];
    return parts.reduce<string[][]>(
      (grants, options) => grants.flatMap((grant) => options.map((option) => [...grant, option])).slice(0, 5000),
      [[]],
    );
  });
}

function itemsAt(node: Node | undefined, key: string): Node[] {
  const list = get(node, key);
  return list ? children(list).map(({ value }) => value) : [];
}

function named(things: string[]): string {
  const rest = things.length > MOST_NAMED ? ` and ${things.length - MOST_NAMED} more` : '';
  return things.slice(0, MOST_NAMED).join(', ') + rest;
}
