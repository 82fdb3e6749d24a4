import { posix } from 'node:path';
import { ToolError } from '../errors/errors.ts';
import { kustomizationIn, kustomizeRecipe } from '../manifests/kustomize.ts';
import { filesRecipe, textsOf, type Recipe } from '../manifests/recipe.ts';
import { helmApp, type App } from '../manifests/render.ts';
import { releaseNameFor } from '../manifests/target.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';
import type { DeployContext } from './context.ts';

/** A place may be an overlay, a chart, a values file beside a chart, or plain manifests. */
export function placeApp(place: string, context: Omit<DeployContext, 'repositories'>): Pick<App, 'recipes'> {
  const { snapshot, settings } = context;
  const kind = snapshot.kind(place);
  if (!kind) throw new ToolError('tool-failed', `${place} does not exist. Correct the place under \`render\`.`);
  if (kind === 'folder' && kustomizationIn(snapshot, place)) {
    return { recipes: [kustomizeRecipe(snapshot, place, context)] };
  }
  const chart = kind === 'folder' ? place : posix.dirname(place);
  if (
    snapshot.kind(posix.join(chart, 'Chart.yaml')) === 'file' &&
    (kind === 'folder' || !holdsResources(snapshot, [place]).length)
  ) {
    const { kubeVersion, apiVersions } = settings;
    const values = kind === 'file' ? [place] : [];
    const target = {
      chart,
      remote: false,
      release: releaseNameFor(chart) || 'release',
      values,
      kubeVersion,
      apiVersions,
    };
    return { recipes: helmApp(snapshot, target, context).recipes };
  }
  return { recipes: kind === 'file' ? [filesRecipe(snapshot, [place])] : manifestsIn(place, context) };
}

function manifestsIn(folder: string, context: Omit<DeployContext, 'repositories'>): Recipe[] {
  const { snapshot } = context;
  const isChart = (path: string) =>
    snapshot.kind(path) === 'folder' &&
    snapshot.kind(posix.join(path, 'Chart.yaml')) &&
    !kustomizationIn(snapshot, path);
  const { files, overlays } = resourcesBeneath(
    snapshot,
    folder,
    (path) => /(?:^|\/)\.github$/.test(path) || Boolean(isChart(path)),
  );
  return [
    filesRecipe(snapshot, holdsResources(snapshot, files)),
    ...overlays.map((overlay) => kustomizeRecipe(snapshot, overlay, context)),
  ];
}

/** What Flux makes of a folder with no kustomization: every YAML file at any depth, and each folder that has one. */
export function resourcesBeneath(
  snapshot: Snapshot,
  folder: string,
  isIgnored: (path: string) => boolean,
): Record<'files' | 'overlays', string[]> {
  const [files, overlays]: [string[], string[]] = [[], []];
  const isOverlay = (path: string) => {
    const file = kustomizationIn(snapshot, path);
    return file !== undefined && !isIgnored(file);
  };
  const visit = (parent: string) => {
    for (const path of snapshot.names(parent).map((name) => posix.join(parent, name))) {
      if (posix.basename(path) === '.git') continue;
      if (snapshot.kind(path) === 'file') files.push(path);
      else if (isOverlay(path)) overlays.push(path);
      else visit(path);
    }
  };
  // This refuses a link that leads back to a folder above it.
  snapshot.files(folder);
  visit(folder);
  return { files: files.filter((path) => /\.ya?ml$/.test(path) && !isIgnored(path)), overlays };
}

/** Values files and tools' settings often stand among manifests. */
export function holdsResources(snapshot: Snapshot, paths: string[]): string[] {
  const texts = textsOf(snapshot, paths);
  return paths.filter((_, at) => (texts[at] ?? '').split(/^---.*/m).some(isResource));
}

/** `apiVersion` is a key of the document itself, which may be indented as a whole, or written as JSON. */
function isResource(document: string): boolean {
  const [, margin = '', first] = /^\ufeff?( *)([^\s#])/m.exec(document) ?? [];
  const key = first === '{' ? '[{,]\\s*' : `^\\ufeff?${margin}`;
  return new RegExp(`${key}["']?apiVersion["']?\\s*:`, 'm').test(document);
}
