import { posix } from 'node:path';
import { AccessError, FileError, ToolError, type EnvdeltaError } from '../errors/errors.ts';
import { fingerprint } from '../formats/equal.ts';
import { get, textAt, type Slot } from '../formats/tree.ts';
import { failingRecipe } from '../manifests/recipe.ts';
import { resourcesOf, type App } from '../manifests/render.ts';
import { identityOf } from '../manifests/resources.ts';
import { CLUSTER_LABEL } from './argo/clusters.ts';
import { resourceSetApp } from './flux/resource-set.ts';
import { asksForClusters, generatedApplications, reachOf } from './argo/application-set.ts';
import { applicationApp } from './argo/application.ts';
import { DEPLOYER_TEXT, deployerKind, labelOf, type DeployContext, type Deployed } from './context.ts';
import { isElsewhere } from './elsewhere.ts';
import { kustomizationApp, kustomizationNeeds } from './flux/kustomization.ts';
import { FluxObjects } from './flux/objects.ts';
import { releaseApp } from './flux/release.ts';
import { placeApp } from './place.ts';

const MOST_APPS = 5000;
const DEEPEST = 12;
/** An Application reads Git only through a `path` or a `ref`. Any object of Flux's may. */
const READS_GIT = /(?<![\w$.-])(?:path|ref)["']?\s*:|"(?:path|ref)"|toolkit\.fluxcd\.io|secret-type/;

const DEPLOYS_OR_REGISTERS = new RegExp(`${DEPLOYER_TEXT.source}|${CLUSTER_LABEL}["']?:\\s*["']?cluster`);

/** A deployer's object, and the apps that led to it, outermost first. */
interface FoundObject {
  object: Slot;
  ancestors: string[];
}

/**
 * The apps that a place deploys, and those that they deploy in turn. Only an app that may deploy others is
 * rendered for this. The first app is the place itself.
 */
export function appsFrom(place: string, context: DeployContext): Promise<App[]> {
  return new Follower(place, context).follow();
}

class Follower {
  private readonly apps = new Map<string, App>();
  private readonly objects: FluxObjects;
  private waiting: FoundObject[] = [];

  constructor(
    private readonly place: string,
    private readonly context: DeployContext,
  ) {
    this.objects = new FluxObjects(context);
  }

  async follow(): Promise<App[]> {
    await this.expand(await this.top(), []);
    while (this.waiting.length > 0) {
      const next = this.takeReady();
      const made = await Promise.all(next.map(async (found) => ({ found, apps: await this.appsOf(found.object) })));
      const fresh = made.flatMap(({ found, apps }) =>
        apps.filter((app) => this.admit(app, found.ancestors)).map((app) => ({ app, found })),
      );
      await Promise.all(fresh.map(({ app, found }) => this.expand(app, found.ancestors)));
    }
    return [...this.apps.values()];
  }

  /** Flux manages its own folder through a Kustomization, whose patches and variables then apply to all of it. */
  private async top(): Promise<App> {
    const plain = this.guarded({ id: '', name: this.place }, () => placeApp(this.place, this.context));
    const resources = await this.tryToRender(plain);
    this.objects.add(resources);
    const isOwn = (slot: Slot) =>
      deployerKind(slot) === 'Kustomization' &&
      posix.join(textAt(slot.value, 'spec', 'path') ?? '.', '.') === this.place;
    const own = resources.find(isOwn);
    const [app = plain] = own ? await this.appsOf(own) : [];
    this.admit(app, []);
    return app;
  }

  /** Sources, variables and clusters may come from other apps, so whatever lacks the least goes first, and releases last. */
  private takeReady(): FoundObject[] {
    const needs = this.waiting.map(({ object }) => {
      const kind = deployerKind(object);
      if (kind === 'HelmRelease') return Infinity;
      if (kind === 'ApplicationSet' && asksForClusters(object)) return Number.MAX_VALUE;
      return kind === 'Kustomization' ? kustomizationNeeds(object, this.objects) : 0;
    });
    const least = needs.reduce((a, b) => Math.min(a, b));
    const ready = this.waiting.filter((_, at) => needs[at] === least);
    this.waiting = this.waiting.filter((_, at) => needs[at] !== least);
    return ready;
  }

  private async appsOf(object: Slot): Promise<App[]> {
    const { context, objects } = this;
    const names = (slot: Slot) => ({
      id: identityOf(slot),
      name: textAt(slot.value, 'metadata', 'name') ?? labelOf(slot),
      definition: slot,
    });
    const application = (slot: Slot) => this.guarded(names(slot), () => applicationApp(slot, context));
    switch (deployerKind(object)) {
      case 'Kustomization':
        return [this.guarded(names(object), () => kustomizationApp(object, objects, context))];
      case 'HelmRelease':
        return [this.guarded(names(object), () => releaseApp(object, objects, context))];
      case 'ResourceSet':
        return [this.guarded(names(object), () => resourceSetApp(object, context))];
      case 'ApplicationSet': {
        const set = { ...names(object), name: labelOf(object) };
        return generatedApplications(object, objects, context).then(
          ({ applications, ...rest }) => [
            // It makes no resource itself, but says how its Applications are made, rolled out and removed.
            { ...set, ...rest, recipes: [] },
            ...applications.map((slot) => ({ ...application(slot), generatedBy: set.id })),
          ],
          (error: unknown) => [{ ...this.failed(set, error), hidesApps: true, mayChangeWith: reachOf(object) }],
        );
      }
      default:
        return [application(object)];
    }
  }

  /** One object's fault must not hide the other apps. It is reported when that app is rendered. */
  private guarded(names: Omit<App, 'recipes'>, make: () => Deployed): App {
    const isSuspended = textAt(names.definition?.value, 'spec', 'suspend') === 'true';
    try {
      const made = make();
      const caveats = [
        ...(isSuspended ? ['It is suspended, so Flux applies no change until it is resumed.'] : []),
        ...(made.caveats ?? []),
      ];
      return { ...names, ...made, caveats, shows: (resource) => !deployerKind(resource) };
    } catch (error) {
      return this.failed(names, error);
    }
  }

  private failed(names: Omit<App, 'recipes'>, error: unknown): App {
    if (!isFaultOfInput(error)) throw error;
    const cause = error instanceof ToolError ? error : new ToolError('tool-failed', error.message);
    return { ...names, recipes: [failingRecipe(this.context.snapshot, cause)] };
  }

  /** False for an app that is known already, as one that manages its own definition is. */
  private admit(app: App, ancestors: string[]): boolean {
    const refuse = (reason: string) => new ToolError('tool-failed', `${app.name} ${reason}`);
    if (ancestors.slice(0, -1).includes(app.id)) {
      throw refuse('is deployed by an app that it deploys itself. Break the cycle.');
    }
    const known = this.apps.get(app.id);
    if (known) {
      const specOf = ({ definition }: App) => fingerprint(get(definition?.value, 'spec'));
      if (ancestors.includes(app.id) || specOf(known) === specOf(app)) return false;
      const notes = [`${app.name} is defined more than once, differently. In one cluster, they overwrite each other.`];
      return this.admit(Object.assign(app, { id: `${app.id}+`, notes }), ancestors);
    }
    if (ancestors.length > DEEPEST) throw refuse(`lies more than ${DEEPEST} apps deep, so they may go on without end.`);
    if (this.apps.size >= MOST_APPS) {
      throw refuse(`is one of more than ${MOST_APPS} apps. Narrow the generators, or name a smaller place.`);
    }
    this.apps.set(app.id, Object.assign(app, { parent: ancestors.at(-1) }));
    return true;
  }

  private async expand(app: App, ancestors: string[]): Promise<void> {
    // Any Kustomization may hold a source or the variables of another.
    const kind = app.definition && deployerKind(app.definition);
    const isNeeded = ancestors.length === 0 || kind === 'Kustomization' || kind === 'ResourceSet';
    if (!isNeeded && !this.mayHold(app, this.context.settings.clusters ? DEPLOYER_TEXT : DEPLOYS_OR_REGISTERS)) return;
    if (!isNeeded && this.context.onlyFromGit && !this.mayHold(app, READS_GIT)) {
      app.isUnfollowed = true;
      return;
    }
    const resources = await this.tryToRender(app);
    this.objects.add(resources);
    for (const object of resources.filter(deployerKind)) {
      this.waiting.push({ object, ancestors: [...ancestors, app.id] });
    }
  }

  private mayHold(app: App, pattern: RegExp): boolean {
    try {
      return app.recipes.some((recipe) => recipe.mayHold(pattern));
    } catch (error) {
      if (isFaultOfInput(error)) return false;
      throw error;
    }
  }

  private async tryToRender(app: App): Promise<Slot[]> {
    try {
      return (await resourcesOf(app, this.context)).resources;
    } catch (error) {
      if (!isFaultOfInput(error)) throw error;
      app.hidesApps = true;
      // What comes from another repository deploys from there too, as a rule.
      if (!isElsewhere(error) && (app.id === '' || this.mayHold(app, DEPLOYER_TEXT))) app.mayChangeWith = '.';
      return [];
    }
  }
}

/** As opposed to a missing tool, a failed fetch or a bug, which concern every app alike. */
export function isFaultOfInput(error: unknown): error is EnvdeltaError {
  if (error instanceof ToolError) return error.code !== 'tool-missing';
  return error instanceof FileError || error instanceof AccessError;
}
