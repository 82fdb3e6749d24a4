import type { RenderSettings } from '../config/schema.ts';
import { ToolError } from '../errors/errors.ts';
import type { RenderContext } from '../manifests/recipe.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';
import { type Slot, textAt } from '../yaml/tree.ts';
import type { Repositories } from './repositories.ts';

/** What following one environment's deployers needs. */
export interface DeployContext extends RenderContext {
  snapshot: Snapshot;
  repositories: Repositories;
  settings: Pick<RenderSettings, 'clusters' | 'kubeVersion' | 'apiVersions'>;
}

/** Such as `Application/web`. */
export function labelOf({ value }: Slot): string {
  return `${textAt(value, 'kind')}/${textAt(value, 'metadata', 'name') ?? '(no name)'}`;
}

/** Flux's Kustomization shares its kind with Kustomize's own file, so the group decides. */
export function deployerKind({
  value,
}: Slot): 'Application' | 'ApplicationSet' | 'Kustomization' | 'HelmRelease' | undefined {
  const type = `${textAt(value, 'apiVersion')?.split('/')[0]}/${textAt(value, 'kind')}`;
  return KINDS[type];
}

const KINDS: Record<string, ReturnType<typeof deployerKind>> = {
  'argoproj.io/Application': 'Application',
  'argoproj.io/ApplicationSet': 'ApplicationSet',
  'kustomize.toolkit.fluxcd.io/Kustomization': 'Kustomization',
  'helm.toolkit.fluxcd.io/HelmRelease': 'HelmRelease',
};

/** Text that may make one of those objects. */
export const DEPLOYER_TEXT = /\bkind"?:\s*["']?Application(?:Set)?\b|\b(?:kustomize|helm)\.toolkit\.fluxcd\.io\/v/;

/** Why something cannot be rendered from Git. That is reported, and is no fault of the files. */
export function notInGit(reason: string): ToolError {
  return new ToolError('not-in-git', reason);
}

/** For a source that may or may not be this repository. */
export function pathNotHere(what: string): ToolError {
  return new ToolError('path-not-here', `its ${what} is not in this repository.`);
}

/** Whether an error is one of those two: what is needed may be in another repository. */
export function isElsewhere({ code }: { code: string }): boolean {
  return code === 'not-in-git' || code === 'path-not-here';
}
