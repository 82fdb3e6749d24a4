import { posix } from 'node:path';
import { imageChanges } from '../../manifests/images.ts';
import { componentsOf, targetOf } from '../../manifests/target.ts';
import { Tools } from '../../manifests/tools.ts';
import { SIDES } from '../../paths/side.ts';
import { appsOf, contextFor, failureWarning, isFailure, tryToRender } from '../../project/apps.ts';
import type { Project } from '../../project/workspace.ts';
import type { ReportBuilder } from '../../report/builder.ts';
import type { FoundVersion } from './versions.ts';

export interface RenderedVersion extends FoundVersion {
  environment: string;
}

/**
 * The image that each app runs, for the apps whose own files do not say.
 * @param isKnown whether a service has a version of its own in an environment
 */
export function renderedVersions(
  { snapshot, workspace, pairs }: Project,
  builder: ReportBuilder,
  isKnown: (service: string, environment: string) => boolean,
): Promise<RenderedVersion[]> {
  const targets = pairs.flatMap((pair) =>
    pair.renders.flatMap((render) =>
      componentsOf(pair, [snapshot]).flatMap((bound) =>
        SIDES.flatMap((side) => {
          const target = targetOf(snapshot, pair, render, side, bound);
          const environment = side === 'source' ? pair.sourceName : pair.label;
          return target ? [{ target, environment, render, component: target.deployer ? undefined : bound.at(-1) }] : [];
        }),
      ),
    ),
  );
  return Tools.use(async (tools) => {
    const rendering = { git: workspace.git, tools, builder };
    const found: RenderedVersion[] = [];
    for (const { target, environment, render, component } of targets) {
      if (component !== undefined && isKnown(component, environment)) continue;
      for (const app of await appsOf(rendering, snapshot, target, contextFor(rendering, render.rulesFor(''), true))) {
        const own = component ?? (target.deployer ? app.name : undefined);
        const result = own !== undefined && isKnown(own, environment) ? undefined : await tryToRender(rendering, app);
        if (isFailure(result)) builder.warnings.push(failureWarning(target, app, result));
        const images = result && !isFailure(result) ? imageChanges([], result.content.documents) : [];
        for (const { image, updated } of images) {
          const [setting, version] = [posix.basename(image), builder.masker.scrub(updated[0] ?? '')];
          const service = own ?? setting;
          found.push({ environment, service, setting, version, rank: Number(setting.includes(service)) });
        }
      }
    }
    return found.filter(({ service, environment }) => !isKnown(service, environment));
  });
}
