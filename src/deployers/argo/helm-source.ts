import { posix } from 'node:path';
import micromatch from 'micromatch';
import * as z from 'zod';
import { ToolError, unlessThrown } from '../../errors/errors.ts';
import { helmRecipe } from '../../manifests/helm.ts';
import type { Recipe } from '../../manifests/recipe.ts';
import { flag, mapping, maybe, text, texts } from '../../manifests/shapes.ts';
import { valuesFiles, type HelmTarget, type Values } from '../../manifests/target.ts';
import { notInGit } from '../elsewhere.ts';
import { pathIn, type Checkout } from '../repositories.ts';
import type { SourceContext } from './source-context.ts';

export const HELM = z.object({
  releaseName: maybe(text),
  namespace: maybe(text),
  valueFiles: texts,
  ignoreMissingValueFiles: flag,
  values: maybe(z.union([z.string(), mapping])),
  valuesObject: maybe(mapping),
  parameters: maybe(z.array(z.object({ name: text, value: maybe(text), forceString: flag }))),
  fileParameters: maybe(z.array(z.object({ name: text, path: text }))),
  skipCrds: flag,
  skipTests: flag,
  skipSchemaValidation: flag,
  kubeVersion: maybe(text),
  apiVersions: texts,
});

/** @param checkout undefined for a chart from a repository or registry */
export function argoHelmRecipe(
  helm: z.infer<typeof HELM>,
  checkout: Checkout | undefined,
  around: SourceContext,
): Recipe {
  const { name, namespace, location, context } = around;
  const { parameters = [], fileParameters = [], valueFiles = [], ignoreMissingValueFiles: optional } = helm;
  const set = (asString: boolean) =>
    Object.fromEntries(
      parameters
        .filter(({ forceString = false }) => forceString === asString)
        .map((one) => [one.name, expanded(one.value ?? '', around)]),
    );
  const inline = helm.valuesObject ?? helm.values;
  const flags = {
    '--include-crds': !helm.skipCrds,
    '--skip-tests': helm.skipTests,
    '--skip-schema-validation': helm.skipSchemaValidation,
  };
  const snapshot = checkout?.snapshot ?? context.snapshot;
  const filesFor = (written: string) => valuesFrom(expanded(written, around), checkout, around);
  const target: HelmTarget = {
    ...(checkout ? { chart: pathIn(checkout, location.path ?? '.'), remote: false } : remoteChart(around)),
    release: helm.releaseName || name,
    namespace: helm.namespace || namespace,
    values: [
      ...valueFiles.flatMap(filesFor).map((values) => ({ ...values, optional })),
      ...(inline ? [{ text: typeof inline === 'string' ? inline : JSON.stringify(inline) }] : []),
    ],
    set: set(false),
    setString: set(true),
    setFile: Object.fromEntries(fileParameters.flatMap((one) => filesFor(one.path).map((file) => [one.name, file]))),
    flags: Object.entries(flags).flatMap(([option, isSet]) => (isSet ? [option] : [])),
    kubeVersion: helm.kubeVersion ?? context.settings.kubeVersion,
    apiVersions: helm.apiVersions ?? context.settings.apiVersions,
  };
  return helmRecipe(snapshot, target, context);
}

/** The values files that a source takes from this repository through `$ref`. */
export function referredValues(helm: z.infer<typeof HELM> | undefined, around: SourceContext): string[] {
  const referring = (helm?.valueFiles ?? [])
    .map((file) => expanded(file, around))
    .filter((file) => file.startsWith('$'));
  return referring.flatMap((file) => {
    return unlessThrown(ToolError, () => valuesFiles(valuesFrom(file, undefined, around))) ?? [];
  });
}

/** An address with no scheme is an OCI registry. */
function remoteChart({ location: { repoURL, chart, targetRevision } }: SourceContext) {
  const repo = repoURL.includes('://') ? repoURL : `oci://${repoURL}`;
  return { ...(chart === undefined ? { chart: repo } : { chart, repo }), version: targetRevision, remote: true };
}

/** A values file is beside the chart, at the repository's root after `/`, or in the source that `$ref` names. */
function valuesFrom(written: string, own: Checkout | undefined, around: SourceContext): Exclude<Values, string>[] {
  if (written.includes('://')) throw notInGit(`its values come from ${written.replace(/(?<=:\/\/).*/s, '…')}.`);
  const [, ref, inner = written] = /^\$([\w-]+)\/(.*)$/s.exec(written) ?? [];
  const checkout = ref === undefined ? own : around.referred(ref);
  if (!checkout) return [{ inChart: posix.normalize(written) }];
  const { snapshot } = checkout;
  const path = pathIn(
    checkout,
    ref !== undefined || inner.startsWith('/') ? '.' : (around.location.path ?? '.'),
    inner,
  );
  const { isGlob, base } = micromatch.scan(path);
  const candidates = () => (snapshot.kind(base || '.') === 'folder' ? snapshot.files(base || '.') : []);
  const paths = isGlob && !snapshot.kind(path) ? micromatch(candidates(), path).sort() : [path];
  // A source at another revision than the chart's is read now, since a release has only one snapshot.
  const isElsewhere = snapshot !== (own?.snapshot ?? around.context.snapshot);
  return paths.map((file) =>
    isElsewhere ? { name: file, text: snapshot.kind(file) ? snapshot.read(file).toString() : undefined } : { file },
  );
}

/** The variables of Argo CD's build environment that Git can answer. */
function expanded(written: string, { name, namespace = '', location }: SourceContext): string {
  const known: Record<string, string | undefined> = {
    NAME: name,
    NAMESPACE: namespace,
    SOURCE_PATH: location.path,
    SOURCE_REPO_URL: location.repoURL,
    SOURCE_TARGET_REVISION: location.targetRevision,
  };
  return written.replace(
    /\$(?:\{ARGOCD_APP_(\w+)\}|ARGOCD_APP_(\w+))/g,
    (whole, a?: string, b?: string) => known[a ?? b ?? ''] ?? whole,
  );
}
