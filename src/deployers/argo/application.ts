import { posix } from 'node:path';
import * as z from 'zod';
import { resourceName } from '../../delta/match/documents.ts';
import { ToolError, unlessThrown } from '../../errors/errors.ts';
import { parsePlain, patched, plainOf, type Plain } from '../../formats/plain.ts';
import { get, textAt, type Slot } from '../../formats/tree.ts';
import { chartFolders } from '../../manifests/chart.ts';
import { kustomizationIn } from '../../manifests/kustomize.ts';
import { overlayOf } from '../../manifests/overlay.ts';
import { allRemarks, failingRecipe, filesRecipe, textsOf, type Recipe } from '../../manifests/recipe.ts';
import { flag, maybe, readShape, text } from '../../manifests/shapes.ts';
import { escapeRegex } from '../../paths/pattern.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';
import { labelOf, type DeployContext, type Deployed } from '../context.ts';
import { notInGit, pathNotHere } from '../elsewhere.ts';
import { holdsResources } from '../place.ts';
import { pathIn, type Checkout } from '../repositories.ts';
import { argoHelmRecipe, HELM, referredValues } from './helm-source.ts';
import { argoKustomizeRecipe, KUSTOMIZE } from './kustomize-source.ts';
import { LOCATION, type SourceContext, type SourceLocation } from './source-context.ts';

const TOOLS = z.object({
  helm: maybe(HELM),
  kustomize: maybe(KUSTOMIZE),
  directory: maybe(z.object({ recurse: flag, include: maybe(text), exclude: maybe(text) })),
  plugin: maybe(z.object({ name: maybe(text) })),
});
type Tool = keyof z.infer<typeof TOOLS>;

const applicationOf = <Location extends z.ZodType>(location: Location) =>
  z.object({
    metadata: z.object({ name: text }),
    spec: z.object({
      source: maybe(location),
      sources: maybe(z.array(location)),
      sourceHydrator: maybe(z.object({ drySource: location })),
      destination: maybe(z.object({ namespace: maybe(text) })),
    }),
  });
const APPLICATION = applicationOf(LOCATION.loose());
const MODELLED = applicationOf(LOCATION.extend(TOOLS.shape));

export function applicationApp(object: Slot, context: DeployContext): Deployed {
  const [label, written] = [labelOf(object), plainOf(object.value)];
  const { metadata, spec } = readShape(APPLICATION, written, label);
  // A hydrator renders its dry source to a branch, and that is what Argo CD then applies.
  const single = spec.sourceHydrator?.drySource ?? spec.source;
  const locations = spec.sources?.length && !spec.sourceHydrator ? spec.sources : [single ?? []].flat();
  if (locations.length === 0) throw notInGit('it has no source or sources.');
  const project = textAt(object.value, 'spec', 'project');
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
      const around = { name: metadata.name, namespace, project, location, referred, context };
      const isChart = Boolean(location.chart) || location.repoURL.startsWith('oci://');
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
  return { recipes, namespace, modelled: MODELLED.safeParse(written).data, objectionTo: whyRefused };
}

function whyRefused(resources: Slot[]): string | undefined {
  for (const { value } of resources) {
    if (value.kind === 'map' && !textAt(value, 'kind')) {
      return `the document that begins with ${[...value.entries.keys()][0]} has no kind, which Argo CD refuses. Add one, or remove it.`;
    }
    for (const kind of ['labels', 'annotations']) {
      const pairs = get(value, 'metadata', kind);
      for (const [key, entry] of pairs?.kind === 'map' ? pairs.entries : []) {
        const isText = entry.value.kind === 'scalar' && ['string', 'null'].includes(entry.value.type);
        if (!isText) {
          return `${resourceName(value)}: ${key} under ${kind} is no string, which Argo CD refuses. Put it in quotes.`;
        }
      }
    }
  }
  return undefined;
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
  const source = overrides.reduce(patched, location) as Plain;
  const { helm = {}, kustomize, directory = {}, plugin } = readShape(TOOLS, source, label);
  const chosen = toolOf(source, snapshot, folder, label);
  const { plugins = {} } = context.settings;
  const tool =
    chosen === 'plugin' ? (new Map(Object.entries(plugins)).get(plugin?.name ?? '') ?? plugins['*']) : chosen;
  if (tool === undefined) {
    const reason = `the plugin ${plugin?.name ?? 'of Argo CD'} renders it. If that wraps Kustomize or Helm, say so under render.plugins.`;
    return failingRecipe(snapshot, notInGit(reason), likelyInputs(snapshot, folder));
  }
  const recipes = {
    kustomize: () => argoKustomizeRecipe(kustomize, snapshot, folder, context),
    helm: () => argoHelmRecipe(helm, checkout, around),
    directory: () => directoryRecipe(checkout, folder, directory),
  };
  const recipe = recipes[tool]();
  const unplugged = chosen === 'plugin' ? [`Rendered with ${tool} alone, without what its plugin adds.`] : [];
  const run = (pass: number) =>
    recipe.run(pass).then((output) => ({ ...output, ...allRemarks(output, { blindSpots: unplugged }) }));
  return { ...recipe, settings: [recipe.settings, checkout.commit], run };
}

/** A block picks its tool only if it says something. Otherwise the folder's files decide. */
function toolOf(source: Plain, snapshot: Snapshot, folder: string, label: string): Tool {
  const says = (value: unknown): boolean =>
    typeof value === 'object' && value !== null ? Object.values(value).some(says) : Boolean(value);
  const tools = Object.keys(TOOLS.shape) as Tool[];
  const [named, second] = tools.filter((tool) => (tool === 'plugin' ? source.plugin : says(source[tool])));
  if (second) throw new ToolError('tool-failed', `${label}: its source has both ${named} and ${second}. Remove one.`);
  if (named) return named;
  if (kustomizationIn(snapshot, folder)) return 'kustomize';
  return snapshot.kind(posix.join(folder, 'Chart.yaml')) ? 'helm' : 'directory';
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
  const matches = (name: string, glob: string) => patternOf(glob).test(name);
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
  const candidates = paths.filter((path) => /\.(?:ya?ml|json)$/.test(path));
  // Argo CD passes over YAML that is no resource, but not over JSON that it cannot read.
  const isBroken = (path: string) =>
    path.endsWith('.json') &&
    unlessThrown(SyntaxError, () => JSON.parse(textsOf(snapshot, [path]).join()) as unknown) === undefined;
  const broken = candidates.find(isBroken);
  if (broken) {
    return failingRecipe(snapshot, new ToolError('tool-failed', `${broken} is no valid JSON. Correct it.`), [broken]);
  }
  const manifests = holdsResources(snapshot, candidates);
  const texts = textsOf(snapshot, manifests);
  return filesRecipe(
    snapshot,
    manifests.filter((_, at) => !texts[at]?.includes('+argocd:skip-file-rendering')),
  );
}

/** In Argo CD's globs `*` and `**` are one, and stand for any text. So `**\/a` needs a folder. */
function patternOf(glob: string): RegExp {
  const source = glob.replace(
    /\*+|\?|\[(!?)([^\]]+)\]|\{([^{}]*)\}|\\?./gs,
    (piece, not?: string, set?: string, options?: string) => {
      if (set !== undefined) return `[${not ? '^' : ''}${set.replace(/[\\^]/g, '\\$&')}]`;
      if (options !== undefined) {
        return `(?:${options
          .split(',')
          .map((option) => patternOf(option).source.slice(1, -1))
          .join('|')})`;
      }
      if (piece.startsWith('*')) return '.*';
      return piece === '?' ? '.' : escapeRegex(piece.slice(-1));
    },
  );
  return new RegExp(`^${source}$`, 's');
}
