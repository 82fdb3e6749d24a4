import { posix } from 'node:path';
import * as z from 'zod';
import { patched, type Plain } from '../../formats/plain.ts';
import { kustomizeRecipe, listIn, withNamed } from '../../manifests/kustomize.ts';
import type { Recipe } from '../../manifests/recipe.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import type { DeployContext } from '../context.ts';
import { flag, labels, mapping, maybe, text, texts } from '../../manifests/shapes.ts';

export const KUSTOMIZE = z.object({
  namePrefix: maybe(text),
  nameSuffix: maybe(text),
  namespace: maybe(text),
  images: texts,
  replicas: maybe(z.array(z.object({ name: text, count: z.coerce.number() }))),
  commonLabels: maybe(labels),
  labelWithoutSelector: flag,
  labelIncludeTemplates: flag,
  commonAnnotations: maybe(labels),
  patches: maybe(z.array(mapping)),
  components: texts,
  ignoreMissingComponents: flag,
  kubeVersion: maybe(text),
  apiVersions: texts,
});

export function argoKustomizeRecipe(
  overrides: z.infer<typeof KUSTOMIZE> | undefined,
  snapshot: Snapshot,
  folder: string,
  context: DeployContext,
): Recipe {
  if (!overrides) return kustomizeRecipe(snapshot, folder, context);
  const { kubeVersion = context.settings.kubeVersion, apiVersions = context.settings.apiVersions } = overrides;
  const isWanted = (component: string) =>
    !overrides.ignoreMissingComponents || snapshot.kind(posix.join(folder, component));
  const wanted = { ...overrides, components: overrides.components?.filter(isWanted) };
  return kustomizeRecipe(snapshot, folder, { ...context, settings: { kubeVersion, apiVersions } }, (own) =>
    withOverrides(own, wanted),
  );
}

/** Argo CD edits the overlay's own kustomization, as `kustomize edit` would. */
function withOverrides(kustomization: Plain, overrides: z.infer<typeof KUSTOMIZE>): Plain {
  const { namePrefix, nameSuffix, namespace, commonAnnotations, commonLabels, labelWithoutSelector } = overrides;
  const { images = [], replicas = [], patches = [], components = [] } = overrides;
  const labelled = {
    pairs: commonLabels,
    includeSelectors: !labelWithoutSelector,
    includeTemplates: overrides.labelIncludeTemplates,
  };
  return patched(kustomization, {
    namePrefix,
    nameSuffix,
    namespace,
    commonAnnotations,
    labels: [...listIn(kustomization, 'labels'), ...(commonLabels ? [labelled] : [])],
    images: withNamed(listIn(kustomization, 'images'), images.map(imageOf)),
    replicas: withNamed(listIn(kustomization, 'replicas'), replicas),
    patches: [...listIn(kustomization, 'patches'), ...patches],
    components: [...listIn(kustomization, 'components'), ...components],
  }) as Plain;
}

/** From `[old=]name[:tag][@digest]`. */
function imageOf(written: string): Plain {
  const [, old, name = written, newTag, digest] = /^(?:([^=]+)=)?(.+?)(?::([\w.-]+))?(?:@(.+))?$/.exec(written) ?? [];
  return { name: old ?? name, newName: old && name !== '*' ? name : undefined, newTag, digest };
}
