import { createHash } from 'node:crypto';
import { posix } from 'node:path';
import * as z from 'zod';
import { ToolError } from '../../errors/errors.ts';
import { isPlainObject, parsePlain, plainOf, type Plain } from '../../formats/plain.ts';
import { get, textAt, type Slot } from '../../formats/tree.ts';
import { helmRecipe } from '../../manifests/helm.ts';
import { build, metadataSetters } from '../../manifests/kustomize.ts';
import { allRemarks } from '../../manifests/recipe.ts';
import type { App } from '../../manifests/render.ts';
import { flag, mapping, maybe, readShape, text, texts } from '../../manifests/shapes.ts';
import type { HelmTarget } from '../../manifests/target.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import { labelOf, type DeployContext, type Deployed } from '../context.ts';
import { notInGit, pathNotHere } from '../elsewhere.ts';
import { pathIn } from '../repositories.ts';
import { COMMON_METADATA, REFERENCE, type FluxObjects, type ObjectReference } from './objects.ts';

const CHART = z.object({
  chart: text,
  version: maybe(text),
  sourceRef: REFERENCE,
  reconcileStrategy: maybe(text),
  valuesFiles: texts,
  ignoreMissingValuesFiles: flag,
});
const RELEASE = z.object({
  metadata: z.object({ name: text, namespace: maybe(text) }),
  spec: z.object({
    chart: maybe(z.object({ spec: CHART })),
    chartRef: maybe(REFERENCE),
    releaseName: maybe(text),
    targetNamespace: maybe(text),
    storageNamespace: maybe(text),
    commonMetadata: COMMON_METADATA,
    postRenderStrategy: maybe(text),
    values: maybe(mapping),
    valuesFrom: maybe(
      z.array(REFERENCE.extend({ valuesKey: maybe(text), targetPath: maybe(text), optional: flag, literal: flag })),
    ),
    postRenderers: maybe(
      z.array(
        z.object({ kustomize: maybe(z.object({ patches: maybe(z.array(mapping)), images: maybe(z.array(mapping)) })) }),
      ),
    ),
    install: maybe(z.object({ crds: maybe(text) })),
  }),
});
type HelmRelease = z.infer<typeof RELEASE>;
type ReleaseChart = Pick<HelmTarget, 'chart' | 'repo' | 'version' | 'remote' | 'values' | 'withoutDefaults'> & {
  snapshot?: Snapshot;
  commit?: string;
  packaged?: App['packaged'];
};

export function releaseApp(object: Slot, objects: FluxObjects, context: DeployContext): Deployed {
  const label = labelOf(object);
  const release = readShape(RELEASE, plainOf(object.value), label);
  const { metadata, spec } = release;
  const { snapshot = context.snapshot, commit, packaged, ...chart } = chartOf(release, objects, label);
  const { texts: given, set, setString, missing } = valuesFrom(release, objects);
  const namespace = spec.targetNamespace ?? metadata.namespace;
  const target: HelmTarget = {
    ...chart,
    release: spec.releaseName ?? shortened([spec.targetNamespace, metadata.name].filter(Boolean).join('-')),
    namespace,
    values: [...chart.values, ...[...given, JSON.stringify(spec.values ?? {})].map((values) => ({ text: values }))],
    set,
    setString,
    flags: spec.install?.crds === 'Skip' ? [] : ['--include-crds'],
    kubeVersion: context.settings.kubeVersion,
    apiVersions: context.settings.apiVersions,
  };
  const helm = helmRecipe(snapshot, target, context);
  const renderers: Plain[] = (spec.postRenderers ?? []).flatMap(({ kustomize }) => (kustomize ? [kustomize] : []));
  if (spec.commonMetadata) renderers.push({ transformers: metadataSetters(spec.commonMetadata) });
  const sparesHooks = spec.postRenderStrategy === 'nohooks';
  const lacking = `values from ${missing.join(', ')}, which Git does not have as clear text`;
  const run = async (pass: number) => {
    const output = await helm.run(pass).catch((error: unknown) => {
      throw missing.length > 0 && error instanceof ToolError && error.code === 'tool-failed'
        ? notInGit(`it needs ${lacking}.`)
        : error;
    });
    let rendered = output.text;
    for (const renderer of renderers) rendered = await postRendered(rendered, renderer, sparesHooks, context);
    return {
      text: rendered,
      ...allRemarks(output, { notes: missing.length > 0 ? [`Rendered without ${lacking}.`] : [] }),
    };
  };
  return {
    recipes: [{ ...helm, settings: [helm.settings, renderers, commit], run }],
    namespace,
    packaged,
    modelled: release,
    // A change to one of the first three uninstalls the release. The values that the last names may not be in Git.
    delivery: {
      releaseName: target.release,
      targetNamespace: namespace,
      storageNamespace: spec.storageNamespace ?? metadata.namespace,
      valuesFrom: spec.valuesFrom,
    },
  };
}

function chartOf(
  { metadata: { namespace }, spec: { chart, chartRef } }: HelmRelease,
  objects: FluxObjects,
  label: string,
): ReleaseChart {
  if (chart) return chartFromSource(chart.spec, objects, namespace);
  if (!chartRef) throw new ToolError('tool-failed', `${label} has neither chart nor chartRef. Add one.`);
  if (chartRef.kind === 'ExternalArtifact') {
    return chartFromSource({ chart: '.', sourceRef: chartRef, reconcileStrategy: 'Revision' }, objects, namespace);
  }
  const spec = specOf(chartRef, objects, namespace);
  if (chartRef.kind === 'HelmChart') {
    return chartFromSource(readShape(CHART, plainOf(spec), label), objects, chartRef.namespace ?? namespace);
  }
  const [url, digest] = [textAt(spec, 'url') ?? '', textAt(spec, 'ref', 'digest')];
  if (digest) return { chart: `${url}@${digest}`, remote: true, values: [] };
  const version = textAt(spec, 'ref', 'semver') ?? textAt(spec, 'ref', 'tag');
  // Helm takes a version only as SemVer, and any other tag as a part of the address.
  const isVersion = version !== undefined && /^[\s<>=~^v]*[\dx*]/.test(version);
  return {
    chart: isVersion ? url : `${url}:${version ?? 'latest'}`,
    version: isVersion ? version : undefined,
    remote: true,
    values: [],
  };
}

function chartFromSource(
  spec: z.infer<typeof CHART>,
  objects: FluxObjects,
  namespace: string | undefined,
): ReleaseChart {
  const { chart, version, sourceRef, valuesFiles = [], ignoreMissingValuesFiles: optional } = spec;
  const withoutDefaults = valuesFiles.length > 0;
  if (sourceRef.kind === 'HelmRepository') {
    const repo = textAt(specOf(sourceRef, objects, namespace), 'url');
    return {
      chart,
      repo,
      version,
      remote: true,
      withoutDefaults,
      values: valuesFiles.map((file) => ({ inChart: posix.normalize(file), optional })),
    };
  }
  const checkout = objects.checkOut(sourceRef, namespace);
  const folder = pathIn(checkout, chart);
  if (!checkout.isCertain && !checkout.snapshot.kind(folder)) throw pathNotHere(`chart ${folder}`);
  const values = valuesFiles.map((file) => ({ file: pathIn(checkout, file), optional }));
  const versionIn = () => {
    const file = posix.join(folder, 'Chart.yaml');
    return /^["']?version["']?:\s*["']?([^\s"']+)/m.exec(checkout.snapshot.readIfFile(file)?.toString() ?? '')?.[1];
  };
  const isPackaged = spec.reconcileStrategy !== 'Revision' && checkout.commit === undefined;
  return {
    packaged: isPackaged ? { version: versionIn(), paths: [folder, ...values.map(({ file }) => file)] } : undefined,
    snapshot: checkout.snapshot,
    commit: checkout.commit,
    chart: folder,
    remote: false,
    withoutDefaults,
    values,
  };
}

function specOf(reference: ObjectReference, objects: FluxObjects, namespace: string | undefined) {
  const spec = get(objects.find(reference, namespace), 'spec');
  if (!spec) throw notInGit(`its ${reference.kind} ${reference.name} is not among what this place deploys.`);
  return spec;
}

function valuesFrom({ metadata, spec }: HelmRelease, objects: FluxObjects) {
  const found = {
    texts: [] as string[],
    set: {} as Record<string, string>,
    setString: {} as Record<string, string>,
    missing: [] as string[],
  };
  for (const { kind, name, valuesKey = 'values.yaml', targetPath, optional, literal } of spec.valuesFrom ?? []) {
    const data = objects.dataOf({ kind, name }, metadata.namespace);
    const value = data?.[valuesKey];
    // A Secret in Git may be a shell that something else fills in.
    if (data && value === undefined && kind === 'ConfigMap') {
      if (optional) continue;
      throw new ToolError(
        'tool-failed',
        `ConfigMap/${name} has no key ${valuesKey}. Correct valuesKey, or add the key.`,
      );
    }
    const quoted = /^(["'])(.*)\1$/s.exec(value ?? '')?.[2];
    if (value === undefined) {
      if (!optional || objects.find({ kind, name }, metadata.namespace)) found.missing.push(`${kind}/${name}`);
    } else if (targetPath === undefined) {
      found.texts.push(value);
      dropOverridden(found, parsePlain(`${kind}/${name}`, value));
    } else if (literal) found.setString[targetPath] = value;
    else found[quoted === undefined ? 'set' : 'setString'][targetPath] = quoted ?? value;
  }
  // Flux lays the inline values over the rest once more, which reaches only a targetPath of one key.
  dropOverridden(found, spec.values, 1);
  return found;
}

/** Helm lets `--set` beat all values, but in Flux a `targetPath` gives way to the values that come after it. */
function dropOverridden(
  found: Record<'set' | 'setString', Record<string, string>>,
  values: unknown,
  deepest = Infinity,
): void {
  for (const flags of [found.set, found.setString]) {
    for (const path of Object.keys(flags)) {
      const keys = path
        .replace(/\[.*/, '')
        .split(/(?<!\\)\./)
        .map((key) => key.replaceAll('\\.', '.'));
      const later = keys.reduce((holder, key) => (isPlainObject(holder) ? holder[key] : undefined), values);
      if (later !== undefined && keys.length <= deepest) delete flags[path];
    }
  }
}

/** Helm allows 53 characters. */
function shortened(name: string): string {
  return name.length <= 53
    ? name
    : `${name.slice(0, 40)}-${createHash('sha256').update(name).digest('hex').slice(0, 12)}`;
}

/** Helm never hands a post-renderer the chart's `crds/`. */
async function postRendered(
  manifests: string,
  renderer: Plain,
  sparesHooks: boolean,
  context: DeployContext,
): Promise<string> {
  const parts = manifests.split(/^---\r?\n/m);
  const isSpared = (part: string) =>
    /^# Source: .*\bcrds\//m.test(part) || (sparesHooks && /^\s+["']?helm\.sh\/hook["']?:/m.test(part));
  const kustomization = { resources: ['all.yaml'], ...renderer };
  // Only the chart's output is there to be read, so a patch cannot name a file.
  const files = new Map([
    ['kustomization.yaml', Buffer.from(JSON.stringify(kustomization))],
    ['all.yaml', Buffer.from(parts.filter((part) => !isSpared(part)).join('---\n'))],
  ]);
  return [await build(files, '.', { ...context, trusted: false }), ...parts.filter(isSpared)].join('\n---\n');
}
