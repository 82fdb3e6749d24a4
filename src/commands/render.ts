import { existsSync, mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { ConfiguredPair } from '../config/load.ts';
import { ConfigError, ToolError, UsageError } from '../errors/errors.ts';
import type { Warning } from '../errors/warnings.ts';
import { allRemarks } from '../manifests/recipe.ts';
import { resourcesOf, type App } from '../manifests/render.ts';
import { asContent, withNamespaces } from '../manifests/resources.ts';
import { componentsOf, targetOf, type Target } from '../manifests/target.ts';
import { Tools } from '../manifests/tools.ts';
import { appsOf, contextFor, failureOf, failureWarning, type Rendering } from '../project/apps.ts';
import { allSettled, renderFileName } from '../project/rendering.ts';
import type { Project } from '../project/workspace.ts';
import { ReportBuilder } from '../report/builder.ts';
import type { ReportWarning } from '../report/model.ts';

/** Marks a folder as one that may be emptied. */
const MARKER = '.envdelta-render';

interface RenderPlace {
  environment: string;
  pair: ConfiguredPair;
  target: Target;
  file: string;
}

/** Writes `FOLDER/ENVIRONMENT/APP.yaml` for each app that renders. Nothing in those files is masked. */
export async function render(
  project: Project,
  folder: string,
): Promise<{ files: string[]; warnings: ReportWarning[]; failures: Error[] }> {
  const places = placesOf(project);
  if (places.length === 0) {
    const reason = `render needs \`render\` in ${project.config.path}, such as: render: { flux: clusters/prod }`;
    throw new ConfigError('render-missing', reason);
  }
  assertReplaceable(folder);
  const builder = new ReportBuilder();
  const rendered = await Tools.use((tools) =>
    allSettled(places.map((place) => renderPlace({ git: project.workspace.git, tools, builder }, project, place))),
  );
  const files = new Map<string, Buffer>();
  for (const { stem, bytes } of rendered.flat()) {
    let name = `${stem}.yaml`;
    for (let count = 2; files.has(name); count++) name = `${stem}-${count}.yaml`;
    files.set(name, bytes);
  }
  replaceFolder(folder, files);
  const { warnings } = builder.finish('plan');
  const isFault = ({ code }: Warning) => code === 'render-failed';
  return {
    files: [...files.keys()],
    warnings: warnings.filter((warning) => !isFault(warning)),
    failures: warnings.filter(isFault).map(({ message }) => new ToolError('render-failed', message)),
  };
}

/** An environment in the middle of a chain is in two pairs, and is rendered once. */
function placesOf({ snapshot, pairs }: Project): RenderPlace[] {
  const all = pairs.flatMap((pair) =>
    pair.renders.flatMap((one) =>
      componentsOf(pair, [snapshot]).flatMap((bound) =>
        (['source', 'destination'] as const).flatMap((side) => {
          const target = targetOf(snapshot, pair, one, side, bound);
          const environment = side === 'source' ? pair.sourceName : pair.label;
          return target ? [{ environment, pair, target, file: renderFileName(pair, target, side) }] : [];
        }),
      ),
    ),
  );
  return [...new Map(all.map((place) => [JSON.stringify(place.target), place])).values()];
}

async function renderPlace(
  rendering: Rendering,
  { snapshot }: Project,
  { environment, pair, target, file }: RenderPlace,
) {
  const { warnings } = rendering.builder;
  const renderOne = async (app: App) => {
    try {
      const { resources, ...remarks } = await resourcesOf(app, rendering);
      for (const caveat of allRemarks(remarks).caveats) {
        warnings.push({ code: 'render-note', message: `${app.name}: ${caveat}` });
      }
      const { bytes } = withNamespaces(asContent(app.name, resources), app.namespace);
      return resources.length > 0 ? [{ stem: `${fileName(environment)}/${fileName(app.name)}`, bytes }] : [];
    } catch (error) {
      warnings.push(failureWarning(target, app, failureOf(rendering, app, error)));
      return [];
    }
  };
  const apps = await appsOf(rendering, snapshot, target, contextFor(rendering, pair.rulesFor(file), true));
  return (await allSettled(apps.map(renderOne))).flat();
}

/** An app's name comes from the repository, and must not lead out of the folder. */
function fileName(name: string): string {
  return (
    name
      .replace(/[^\w.-]+/g, '-')
      .replace(/^[.-]+/, '')
      .slice(0, 200) || 'root'
  );
}

function assertReplaceable(folder: string): void {
  const names = existsSync(folder) ? readdirSync(folder) : [];
  if (names.length === 0 || names.includes(MARKER)) return;
  throw new UsageError(
    'bad-argument',
    `${folder} holds files that envdelta did not write. Name an empty or a new folder.`,
  );
}

/** What an earlier run wrote goes, or an app that no longer exists would still be checked. */
function replaceFolder(folder: string, files: Map<string, Buffer>): void {
  for (const name of existsSync(folder) ? readdirSync(folder) : []) rmSync(join(folder, name), { recursive: true });
  const extras = { [MARKER]: 'envdelta render empties this folder each time.\n', '.gitignore': '*\n' };
  for (const [name, content] of [...Object.entries(extras), ...files]) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
}
