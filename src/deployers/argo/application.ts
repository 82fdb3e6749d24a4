import { posix } from 'node:path';
import micromatch from 'micromatch';
import * as z from 'zod';
import { ToolError } from '../../errors/errors.ts';
import { parsePlain, patched, plainOf } from '../../formats/plain.ts';
import type { Slot } from '../../formats/tree.ts';
import { chartFolders } from '../../manifests/chart.ts';
import { kustomizationIn, kustomizeRecipe } from '../../manifests/kustomize.ts';
import { overlayOf } from '../../manifests/overlay.ts';
import { failingRecipe, filesRecipe, textsOf, type Recipe } from '../../manifests/recipe.ts';
import type { App } from '../../manifests/render.ts';
import { flag, mapping, maybe, readShape, text } from '../../manifests/shapes.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import { labelOf, type DeployContext } from '../context.ts';
import { notInGit, pathNotHere } from '../elsewhere.ts';
import { holdsResources } from '../place.ts';
import { pathIn, type Checkout } from '../repositories.ts';
import { argoHelmRecipe, HELM, referredValues } from './helm-source.ts';
import { KUSTOMIZE, withOverrides } from './kustomize-source.ts';
import { LOCATION, type SourceContext, type SourceLocation } from './source-context.ts';

const TOOLS = z.object({
  helm: maybe(HELM),
  kustomize: maybe(KUSTOMIZE),
  directory: maybe(z.object({ recurse: flag, include: maybe(text), exclude: maybe(text) })),
  plugin: maybe(mapping),
});
const APPLICATION = z.object({
  metadata: z.object({ name: text }),
  spec: z.object({
    project: maybe(text),
    source: maybe(LOCATION),
    sources: maybe(z.array(LOCATION)),
    destination: maybe(z.object({ namespace: maybe(text) })),
  }),
});

export function applicationApp(object: Slot, context: DeployContext): Pick<App, 'recipes' | 'namespace'> {
  const label = labelOf(object);
  const { metadata, spec } = readShape(APPLICATION, plainOf(object.value), label);
  const locations = spec.sources?.length ? spec.sources : [spec.source ?? []].flat();
  if (locations.length === 0) throw notInGit('it has no source or sources.');
  const checkOut = ({ repoURL, targetRevision }: SourceLocation) =>
    context.repositories.checkOut(context.snapshot, repoURL, targetRevision);
  const referred = (ref: string) => {
    const found = locations.find((location) => location.ref === ref);
    if (!found) throw new ToolError('tool-failed', `${label}: no source has the ref "${ref}". Add one.`);
    return checkOut(found);
  };
  const namespace = spec.destination?.namespace;
  const recipes = locations
    .filter(({ path, chart, ref }) => ref === undefined || path || chart)
    .map((location) => {
      const around = { name: metadata.name, namespace, location, referred, context };
      const isChart = location.chart !== undefined || location.repoURL.startsWith('oci://');
      try {
        return isChart
          ? argoHelmRecipe(readShape(TOOLS, location, label).helm ?? {}, undefined, around)
          : gitRecipe(checkOut(location), around, label);
      } catch (error) {
        // A change to the other sources, or to this one's values here, must still be noticed.
        if (!(error instanceof ToolError)) throw error;
        return failingRecipe(context.snapshot, error, referredValues(TOOLS.safeParse(location).data?.helm, around));
      }
    });
  return { recipes, namespace };
}

function gitRecipe(checkout: Checkout, around: SourceContext, label: string): Recipe {
  const { location, name, context } = around;
  const { snapshot } = checkout;
  const folder = pathIn(checkout, location.path ?? '.');
  if (snapshot.kind(folder) !== 'folder') {
    const isOurs = context.repositories.isCertain(location.repoURL);
    throw isOurs
      ? new ToolError('tool-failed', `${label}: the folder ${folder} does not exist. Correct its path.`)
      : pathNotHere(`folder ${folder}`);
  }
  const overrides = ['.argocd-source.yaml', `.argocd-source-${name}.yaml`]
    .map((file) => posix.join(folder, file))
    .filter((file) => snapshot.kind(file) === 'file')
    .map((file) => parsePlain(file, snapshot.read(file).toString()));
  const { helm, kustomize, directory, plugin } = readShape(TOOLS, overrides.reduce(patched, location), label);
  if (plugin) {
    return failingRecipe(snapshot, notInGit('a plugin of Argo CD renders it.'), likelyInputs(snapshot, folder));
  }
  const isExplicit = helm ?? kustomize ?? directory;
  let recipe: Recipe;
  if (kustomize ?? (!isExplicit && kustomizationIn(snapshot, folder))) {
    recipe = kustomizeRecipe(
      snapshot,
      folder,
      context,
      kustomize && ((kustomization) => withOverrides(kustomization, kustomize)),
    );
  } else if (helm ?? (!isExplicit && snapshot.kind(posix.join(folder, 'Chart.yaml')))) {
    recipe = argoHelmRecipe(helm ?? {}, checkout, around);
  } else recipe = directoryRecipe(checkout, folder, directory ?? {});
  return { ...recipe, settings: [recipe.settings, checkout.commit] };
}

/** Plugins mostly wrap Kustomize or Helm, so they read what those would. */
function likelyInputs(snapshot: Snapshot, folder: string): string[] {
  return [...chartFolders(snapshot, folder), ...overlayOf(snapshot, folder).paths];
}

function directoryRecipe(
  { snapshot }: Checkout,
  folder: string,
  { recurse, include, exclude }: NonNullable<z.infer<typeof TOOLS>['directory']>,
): Recipe {
  // In Argo CD's globs, `*` crosses folders.
  const matches = (name: string, glob: string) => micromatch.isMatch(name, glob, { dot: true, bash: true });
  const paths = snapshot.files(folder).filter((path) => {
    const name = posix.relative(folder, path);
    return (
      (recurse === true || !name.includes('/')) &&
      (!include || matches(name, include)) &&
      !(exclude && matches(name, exclude))
    );
  });
  if (paths.some((path) => path.endsWith('.jsonnet'))) {
    return failingRecipe(snapshot, notInGit('it is written in Jsonnet.'), [folder]);
  }
  const manifests = holdsResources(
    snapshot,
    paths.filter((path) => /\.(?:ya?ml|json)$/.test(path)),
  );
  const texts = textsOf(snapshot, manifests);
  return filesRecipe(
    snapshot,
    manifests.filter((_, at) => !texts[at]?.includes('+argocd:skip-file-rendering')),
  );
}
