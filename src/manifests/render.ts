import { ToolError } from '../errors/errors.ts';
import type { Plain } from '../formats/plain.ts';
import type { Content } from '../formats/content.ts';
import type { Slot } from '../formats/tree.ts';
import { formatPath } from '../paths/path.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';
import { helmRecipe } from './helm.ts';
import { kustomizeRecipe } from './kustomize.ts';
import { setAsideRandom, type RandomValue } from './random.ts';
import { allRemarks, type Recipe, type Remarks, type RenderContext } from './recipe.ts';
import { asContent, identityOf, readResources } from './resources.ts';
import type { HelmTarget } from './target.ts';

/** What is deployed as one unit: a release, an overlay, an Argo CD Application, or one of Flux's objects. */
export interface App extends Partial<Remarks> {
  /** The same at the base and the head. */
  id: string;
  name: string;
  /** Where resources go that name none. */
  namespace?: string;
  /** Where several make the same resource, the last wins. */
  recipes: Recipe[];
  /** The object that asks for it. It is shown in the app's place if the app cannot be rendered. */
  definition?: Slot;
  /** The parts of that object whose effect is in the manifests. Any other part is compared as it is written. */
  modelled?: unknown;
  /** What decides where and how it is applied, although it is modelled too. */
  delivery?: Plain;
  /** Why the deployer would refuse these resources. */
  objectionTo?: (resources: Slot[]) => string | undefined;
  /** Set where the deployer takes a change to these files only together with a new version. */
  packaged?: { version: string | undefined; paths: string[] };
  /** The id of the app whose output holds that object. */
  parent?: string;
  /** Leaves out resources that are rendered as apps of their own. */
  shows?: (resource: Slot) => boolean;
  /** The id of the ApplicationSet that made that object. */
  generatedBy?: string;
  /** It could not be rendered, so the apps that it deploys are not known. */
  hidesApps?: boolean;
  /** Any change beneath this folder may affect the apps that it hides. */
  mayChangeWith?: string;
  /** The apps that it deploys were not looked for, under `onlyFromGit`. */
  isUnfollowed?: boolean;
}

export interface Rendered extends Remarks {
  content: Content;
  random: RandomValue[];
}

export function helmApp(
  snapshot: Snapshot,
  target: HelmTarget,
  context: RenderContext,
  flags = ['--include-crds'],
): App {
  const { release: name, namespace } = target;
  return { id: '', name, namespace, recipes: [helmRecipe(snapshot, { ...target, flags }, context)] };
}

export function kustomizeApp(snapshot: Snapshot, folder: string, context: RenderContext): App {
  return { id: '', name: folder, recipes: [kustomizeRecipe(snapshot, folder, context)] };
}

/** All that an app makes in one pass, and what the tools say of it. */
export async function resourcesOf(
  { name, recipes, objectionTo }: App,
  { tools }: Pick<RenderContext, 'tools'>,
  pass = 0,
): Promise<{ resources: Slot[] } & Remarks> {
  const outputs = await Promise.all(recipes.map((recipe) => recipe.run(pass)));
  // The same text recurs in both passes, and at both revisions.
  const all = outputs.flatMap(({ text }) =>
    tools.remember(tools, text, () => readResources(`${name} (rendered)`, text)),
  );
  const resources = recipes.length > 1 ? [...new Map(all.map((slot) => [identityOf(slot), slot])).values()] : all;
  const objection = objectionTo?.(resources);
  if (objection) throw new ToolError('tool-failed', objection);
  return { resources, ...allRemarks(...outputs) };
}

/** Values that differ between two renders of the same input are random, and are set aside. */
export async function renderApp(app: App, context: Pick<RenderContext, 'tools'>): Promise<Rendered> {
  const [first, second] = await Promise.all([resourcesOf(app, context), resourcesOf(app, context, 1)]);
  const shown = ({ resources }: typeof first) => resources.filter((resource) => app.shows?.(resource) ?? true);
  const { documents, random } = setAsideRandom(shown(first), shown(second));
  const asides = random.map(
    ({ resource, path }) => `Set aside as random, so a change there cannot be seen: ${resource} ${formatPath(path)}`,
  );
  return { content: asContent(app.name, documents), random, ...allRemarks(app, first, { blindSpots: asides }) };
}
