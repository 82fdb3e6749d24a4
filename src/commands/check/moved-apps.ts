import { clusterOf } from '../../deployers/delivery.ts';
import type { Slot } from '../../formats/tree.ts';
import type { App, Rendered } from '../../manifests/render.ts';
import { identityOf } from '../../manifests/resources.ts';
import { isFailure, type Failure } from '../../project/apps.ts';
import type { AppVersions, RenderJob } from './render-jobs.ts';

export interface RenderedApp extends AppVersions {
  job: RenderJob;
  atBase: Rendered | Failure | undefined;
  atHead: Rendered | Failure | undefined;
}

/** Another app of the same cluster that now makes a resource. */
export function heirOf(resource: Slot, { job, app }: RenderedApp, all: RenderedApp[]): RenderedApp | undefined {
  const identity = identityOf(resource, app.namespace);
  const makesIt = ({ atHead, app: { namespace } }: RenderedApp) =>
    atHead &&
    !isFailure(atHead) &&
    atHead.content.documents.some((document) => identityOf(document, namespace) === identity);
  return all.find(
    (other) => other.job === job && other.app !== app && makesIt(other) && clusterOf(other.app) === clusterOf(app),
  );
}

/** An app that goes as a new one takes over its resources is renamed, and the two are compared as one. */
export function withRenamesJoined(all: RenderedApp[]): RenderedApp[] {
  const added = new Set(all.filter(({ before }) => !before));
  const formerOf = new Map<RenderedApp, RenderedApp>();
  for (const gone of all.filter(({ after }) => !after)) {
    const resources = gone.atBase && !isFailure(gone.atBase) ? gone.atBase.content.documents : [];
    const heirs = resources.flatMap((resource) => heirOf(resource, gone, [...added]) ?? []);
    const [heir] = heirs;
    if (!heir || heirs.filter((other) => other === heir).length * 2 <= resources.length) continue;
    added.delete(heir);
    formerOf.set(heir, gone);
  }
  const formers = new Set(formerOf.values());
  return all.flatMap((one) => {
    const { before, atBase } = formerOf.get(one) ?? one;
    return formers.has(one) ? [] : [{ ...one, before, atBase }];
  });
}

export function renameNote(before: App, after: App): string[] {
  const note = `It was called ${before.name}. Check that removing the old app does not delete its resources.`;
  return before.name === after.name || !after.definition ? [] : [note];
}
