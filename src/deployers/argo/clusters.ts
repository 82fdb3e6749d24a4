import { isPlainObject, plainOf, type Plain } from '../../formats/plain.ts';
import { get, textAt, type Node } from '../../formats/tree.ts';
import type { DeployContext } from '../context.ts';
import { notInGit } from '../elsewhere.ts';
import type { FluxObjects } from '../flux/objects.ts';

export const CLUSTER_LABEL = 'argocd.argoproj.io/secret-type';
const OWN_SERVER = 'https://kubernetes.default.svc';

export interface Cluster {
  name: string;
  server: string;
  project: string;
  /** Undefined for Argo CD's own cluster where no Secret stands for it. No selector matches that one. */
  labels: Plain | undefined;
  annotations: Plain;
}

/** The clusters that the config lists, or else those whose Secrets this place deploys. */
export function clustersOf({ settings }: DeployContext, objects: FluxObjects): Cluster[] {
  if (settings.clusters) {
    return settings.clusters.map(({ name, server = OWN_SERVER, labels, annotations = {} }) => {
      return { name, server, project: '', labels: { [CLUSTER_LABEL]: 'cluster', ...labels }, annotations };
    });
  }
  const secrets = objects
    .all('Secret')
    .filter((secret) => textAt(secret, 'metadata', 'labels', CLUSTER_LABEL) === 'cluster');
  if (secrets.length === 0 || secrets.some((secret) => get(secret, 'sops'))) {
    throw notInGit('its clusters generator reads the cluster. List what it would find under render.clusters.');
  }
  const found = secrets.map(clusterIn);
  const own = { name: 'in-cluster', server: OWN_SERVER, project: '', labels: undefined, annotations: {} };
  return found.some(({ server }) => server === OWN_SERVER) ? found : [...found, own];
}

function clusterIn(secret: Node): Cluster {
  const field = (key: string) =>
    textAt(secret, 'stringData', key) ?? Buffer.from(textAt(secret, 'data', key) ?? '', 'base64').toString();
  const metadata = (key: string) => {
    const node = get(secret, 'metadata', key);
    const pairs = node && plainOf(node);
    return isPlainObject(pairs) ? pairs : {};
  };
  return {
    name: field('name'),
    server: field('server'),
    project: field('project'),
    labels: metadata('labels'),
    annotations: metadata('annotations'),
  };
}
