import { isPlainObject, plainOf, type Plain } from '../formats/plain.ts';
import { textAt, type Slot } from '../formats/tree.ts';
import type { App } from '../manifests/render.ts';
import { readResources } from '../manifests/resources.ts';

/** The fields of a deployer's object that say where and how it applies, and so leave no trace in its manifests. */
const DELIVERY = [
  'project',
  'syncPolicy',
  'ignoreDifferences',
  'suspend',
  'kubeConfig',
  'prune',
  'force',
  'serviceAccountName',
  'dependsOn',
  'decryption',
  'valuesFrom',
];

function specOf({ definition }: App): Plain {
  const object = definition && plainOf(definition.value);
  return isPlainObject(object) && isPlainObject(object.spec) ? object.spec : {};
}

/** An app's definition with only those fields, to be compared beside its manifests. */
export function deliveryOf(app: App, appName: string): Slot[] {
  const spec = specOf(app);
  const { server, name } = isPlainObject(spec.destination) ? spec.destination : {};
  const kind = textAt(app.definition?.value, 'kind');
  const kept = { destination: { server, name }, ...Object.fromEntries(DELIVERY.map((key) => [key, spec[key]])) };
  return kind ? readResources(app.name, JSON.stringify({ kind, metadata: { name: appName }, spec: kept })) : [];
}

/** Equal for apps that go to one cluster. */
export function clusterOf(app: App): string {
  const { destination, kubeConfig } = specOf(app);
  const { server, name } = isPlainObject(destination) ? destination : {};
  return JSON.stringify([server, name, kubeConfig]);
}

/** Flux leaves a resource in the cluster if its Kustomization does not prune. */
export function leavesResources(app: App): boolean {
  return specOf(app).prune === false;
}
