import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { isElsewhere } from '../deployers/elsewhere.ts';
import { appsFrom, isFaultOfInput } from '../deployers/follow.ts';
import { Repositories } from '../deployers/repositories.ts';
import { FileError, ToolError } from '../errors/errors.ts';
import type { Warning } from '../errors/warnings.ts';
import { readContent } from '../formats/content.ts';
import { allRemarks, failingRecipe, type RenderContext } from '../manifests/recipe.ts';
import { helmApp, kustomizeApp, renderApp, type App, type Rendered } from '../manifests/render.ts';
import { asContent } from '../manifests/resources.ts';
import type { Target } from '../manifests/target.ts';
import type { Tools } from '../manifests/tools.ts';
import type { FileRules } from '../paths/rules.ts';
import type { ReportBuilder } from '../report/builder.ts';
import type { Git } from '../snapshot/git.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';

/** What one command's renders share. */
export interface Rendering {
  git: Git;
  tools: Tools;
  builder: ReportBuilder;
  /** The branch that a pull request changes. */
  branch?: string;
}

/** Why an app could not be rendered, with its secrets masked. */
export interface Failure {
  reason: string;
  /** `broken`: its files are at fault. `unavailable`: something is not in Git, or could not be downloaded. */
  kind: 'broken' | 'unavailable';
  /** The reason in words that are the same for many apps. */
  summary: string;
  /** It would be no fault in an app that is new, but is one where the app rendered before. */
  isFaultIfItWorked: boolean;
}

const SUMMARIES: Partial<Record<string, string>> = {
  'pull-failed': 'a chart or a base could not be pulled.',
  'path-not-here': 'its path is not in this repository.',
};

export function contextFor(
  { tools, builder }: Pick<Rendering, 'tools' | 'builder'>,
  rules: FileRules,
  trusted: boolean,
): RenderContext {
  const learn = (name: string, bytes: Buffer) =>
    tools.remember(rules.masks, bytes.toString(), () => {
      try {
        builder.masker.learnContent(readContent(name, bytes), rules.masks);
      } catch (error) {
        // Helm will refuse the file too, and say why.
        if (!(error instanceof FileError)) throw error;
      }
    });
  return { tools, trusted, learn };
}

/** A release or an overlay is one app. A deployer's place has many. */
export async function appsOf(
  rendering: Rendering,
  snapshot: Snapshot,
  target: Target,
  context: RenderContext,
): Promise<App[]> {
  const { git, tools, branch } = rendering;
  try {
    if (target.helm) return [helmApp(snapshot, target.helm, context)];
    if (!target.deployer) return [kustomizeApp(snapshot, target.kustomize, context)];
    const { place, repositories: mapped, settings } = target.deployer;
    const make = () => new Repositories(existsSync(join(git.root, '.git')) ? git : undefined, mapped, branch);
    const repositories = tools.remember(git, JSON.stringify(mapped ?? {}), make);
    return await appsFrom(place, { ...context, snapshot, repositories, settings });
  } catch (error) {
    if (!isFaultOfInput(error)) throw error;
    return [
      {
        id: '',
        name: target.name,
        recipes: [failingRecipe(snapshot, new ToolError('tool-failed', error.message))],
        hidesApps: true,
        mayChangeWith: '.',
      },
    ];
  }
}

export async function tryToRender(rendering: Rendering, app: App): Promise<Rendered | Failure> {
  try {
    return await renderApp(app, rendering);
  } catch (error) {
    return failureOf(rendering, app, error);
  }
}

/** Throws again what is no fault of this one app. */
export function failureOf({ builder }: Rendering, app: App, error: unknown): Failure {
  if (!isFaultOfInput(error)) throw error;
  // Where the config itself names a chart, one that cannot be pulled is a fault.
  const isUnavailable = isElsewhere(error) || (error.code === 'pull-failed' && app.definition !== undefined);
  const reason = builder.scrubMessage(error.message);
  return {
    reason,
    summary: SUMMARIES[error.code] ?? (isUnavailable ? reason : 'its files have a fault.'),
    kind: isUnavailable ? 'unavailable' : 'broken',
    isFaultIfItWorked: error.code === 'pull-failed' || error.code === 'path-not-here',
  };
}

export function isFailure(result: Rendered | Failure | undefined): result is Failure {
  return result !== undefined && 'reason' in result;
}

/** The object that asks for an app, so that a new version or value shows even where the chart cannot be had. */
export function definitionOf(app: App | undefined): Rendered | undefined {
  return app?.definition && { content: asContent(app.name, [app.definition]), random: [], ...allRemarks() };
}

/** Such as `prod/values.yaml`, or `web in clusters/prod`. */
function nameIn(target: Target, app: App): string {
  if (!target.deployer) return target.side;
  return app.name === target.name ? app.name : `${app.name} in ${target.name}`;
}

export function failureWarning(target: Target, app: App, { kind, reason }: Failure): Warning {
  return {
    code: kind === 'broken' ? 'render-failed' : 'not-rendered',
    message: `${nameIn(target, app)} cannot be rendered: ${reason}`,
  };
}
