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

type ValuesFile = Exclude<Values, string>;

const REFERRED = /^\$(?!ARGOCD_)([\w-]+)\/(.*)$/s;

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
        .map((one) => [one.name, unescaped(expanded(one.value ?? '', around))]),
    );
  const inline = helm.valuesObject ?? helm.values;
  const flags = {
    '--include-crds': !helm.skipCrds,
    '--skip-tests': helm.skipTests,
    '--skip-schema-validation': helm.skipSchemaValidation,
  };
  const snapshot = checkout?.snapshot ?? context.snapshot;
  const filesFor = (written: string) => valuesFrom(written, checkout, around);
  const target: HelmTarget = {
    ...(checkout ? { chart: pathIn(checkout, location.path ?? '.'), remote: false } : remoteChart(around)),
    release: helm.releaseName || name,
    namespace: helm.namespace || namespace,
    values: [
      ...inOrder(valueFiles, filesFor).map((values) => ({ ...values, optional })),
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

/** Argo CD escapes only commas, so Helm reads any backslash in a parameter as an escape. */
function unescaped(value: string): string {
  return /^\{.*\}$/s.test(value) ? value : value.replace(/\\(.)/gs, '$1');
}

/** Each file counts once. One that is named outright stands where it is named, even if a glob before it matches it. */
function inOrder(written: string[], filesFor: (written: string) => ValuesFile[]): ValuesFile[] {
  const keyOf = (file: ValuesFile) => JSON.stringify(file);
  const entries = written.map((one) => ({ isGlob: micromatch.scan(one).isGlob, files: filesFor(one) }));
  const named = new Set(entries.flatMap(({ isGlob, files }) => (isGlob ? [] : files.map(keyOf))));
  const all = entries.flatMap(({ isGlob, files }) => files.filter((file) => !isGlob || !named.has(keyOf(file))));
  return [...new Map(all.map((file) => [keyOf(file), file])).values()];
}

/** The values files that a source takes from this repository through `$ref`. */
export function referredValues(helm: z.infer<typeof HELM> | undefined, around: SourceContext): string[] {
  const referring = (helm?.valueFiles ?? []).filter((file) => REFERRED.test(file));
  return referring.flatMap((file) => {
    return unlessThrown(ToolError, () => valuesFiles(valuesFrom(file, undefined, around))) ?? [];
  });
}

/** An address with no scheme is an OCI registry. */
function remoteChart({ location: { repoURL, chart, targetRevision } }: SourceContext) {
  const repo = repoURL.includes('://') ? repoURL : `oci://${repoURL}`;
  return { ...(chart ? { chart, repo } : { chart: repo }), version: targetRevision, remote: true };
}

/** A values file is beside the chart, at the repository's root after `/`, or in the source that `$ref` names. */
function valuesFrom(written: string, own: Checkout | undefined, around: SourceContext): ValuesFile[] {
  if (written.includes('://')) throw notInGit(`its values come from ${written.replace(/(?<=:\/\/).*/s, '…')}.`);
  const [, ref, rest = written] = REFERRED.exec(written) ?? [];
  const inner = expanded(rest, around);
  const checkout = ref === undefined ? own : around.referred(ref);
  if (!checkout) return [{ inChart: posix.normalize(inner) }];
  const { snapshot } = checkout;
  const path = pathIn(
    checkout,
    ref !== undefined || inner.startsWith('/') ? '.' : (around.location.path ?? '.'),
    inner,
  );
  const { isGlob, base } = micromatch.scan(path);
  const candidates = () => (snapshot.kind(base || '.') === 'folder' ? snapshot.files(base || '.') : []);
  const matched = isGlob && !snapshot.kind(path) ? micromatch(candidates(), path).sort() : [];
  // A glob that matches nothing is a missing file.
  const paths = matched.length > 0 ? matched : [path];
  // A source at another revision than the chart's is read now, since a release has only one snapshot.
  const isElsewhere = snapshot !== (own?.snapshot ?? around.context.snapshot);
  return paths.map((file) =>
    isElsewhere ? { name: file, text: snapshot.kind(file) ? snapshot.read(file).toString() : undefined } : { file },
  );
}

/** Fills in Argo CD's build environment. A variable that it lacks is empty. A revision stays as it is written, or each commit would change every app. */
function expanded(written: string, { name, namespace, project = 'default', location }: SourceContext): string {
  const known = new Map([
    ['$', '$'],
    ['ARGOCD_APP_NAME', name],
    ['ARGOCD_APP_NAMESPACE', namespace],
    ['ARGOCD_APP_PROJECT_NAME', project],
    ['ARGOCD_APP_SOURCE_PATH', location.path],
    ['ARGOCD_APP_SOURCE_REPO_URL', location.repoURL],
    ['ARGOCD_APP_SOURCE_TARGET_REVISION', location.targetRevision],
  ]);
  return written.replace(/\$(?:\{([^}]+)\}|(\$|\d|\w+))/g, (whole, braced?: string, bare?: string) => {
    const variable = braced ?? bare ?? '';
    return variable.startsWith('ARGOCD_APP_REVISION') ? whole : (known.get(variable) ?? '');
  });
}
