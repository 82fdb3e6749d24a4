import { isPlainObject, patched, plainOf, type Plain } from '../formats/plain.ts';
import type { Slot } from '../formats/tree.ts';
import type { App } from '../manifests/render.ts';
import { readResources } from '../manifests/resources.ts';

function specOf({ definition }: App): Plain {
  const object = definition && plainOf(definition.value);
  return isPlainObject(object) && isPlainObject(object.spec) ? object.spec : {};
}

/**
 * An app's definition without what its manifests already show, to be compared beside them.
 * So a field that envdelta has never heard of is a change too.
 */
export function deliveryOf({ definition, modelled, delivery, name: own }: App, name: string): Slot[] {
  if (!definition) return [];
  const rest = without(
    plainOf(definition.value),
    patched(modelled, { apiVersion: '', status: '', metadata: { name: '', namespace: '' } }),
  );
  return readResources(
    own,
    JSON.stringify(patched(patched({ kind: '', metadata: { name }, spec: {} }, rest), { spec: delivery })),
  );
}

/** What is left of a value once the parts that `known` has are taken out. Undefined if nothing is. */
function without(value: unknown, known: unknown): unknown {
  if (known === undefined) return value ?? undefined;
  if (Array.isArray(value) && Array.isArray(known)) {
    const items = value.map((item, at) => without(item, known[at])).filter((item) => item !== undefined);
    return items.length > 0 ? items : undefined;
  }
  if (!isPlainObject(value) || !isPlainObject(known)) return undefined;
  const entries = Object.entries(value)
    .map(([key, inner]) => [key, without(inner, Object.hasOwn(known, key) ? known[key] : undefined)] as const)
    .filter(([, inner]) => inner !== undefined);
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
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
