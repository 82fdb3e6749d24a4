import type { RenderSettings } from '../config/schema.ts';
import { textAt, type Slot } from '../formats/tree.ts';
import type { RenderContext } from '../manifests/recipe.ts';
import type { App } from '../manifests/render.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';
import type { Repositories } from './repositories.ts';

/** What following one environment's deployers needs. */
export interface DeployContext extends RenderContext {
  snapshot: Snapshot;
  repositories: Repositories;
  settings: Pick<RenderSettings, 'clusters' | 'plugins' | 'kubeVersion' | 'apiVersions'>;
}

/** What is made of one of a deployer's objects. */
export type Deployed = Omit<App, 'id' | 'name' | 'definition'>;

/** Such as `Application/web`. */
export function labelOf({ value }: Slot): string {
  return `${textAt(value, 'kind')}/${textAt(value, 'metadata', 'name') ?? '(no name)'}`;
}

/** Flux's Kustomization shares its kind with Kustomize's own file, so the group decides. */
export function deployerKind({ value }: Slot): DeployerKind | undefined {
  const type = `${textAt(value, 'apiVersion')?.split('/')[0]}/${textAt(value, 'kind')}`;
  return KINDS[type];
}

type DeployerKind = 'Application' | 'ApplicationSet' | 'Kustomization' | 'HelmRelease' | 'ResourceSet';

const KINDS: Record<string, DeployerKind> = {
  'fluxcd.controlplane.io/ResourceSet': 'ResourceSet',
  'argoproj.io/Application': 'Application',
  'argoproj.io/ApplicationSet': 'ApplicationSet',
  'kustomize.toolkit.fluxcd.io/Kustomization': 'Kustomization',
  'helm.toolkit.fluxcd.io/HelmRelease': 'HelmRelease',
};

/** Text that may make one of those objects. */
export const DEPLOYER_TEXT =
  /\bkind"?:\s*["']?(?:Application(?:Set)?|ResourceSet)\b|\b(?:kustomize|helm)\.toolkit\.fluxcd\.io\/v/;
