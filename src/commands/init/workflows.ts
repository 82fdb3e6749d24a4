import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, posix, resolve } from 'node:path';
import { DEFAULT_CONFIG } from '../../config/defaults.ts';
import { healthEntries } from '../../config/health.ts';
import { openProject, type Workspace } from '../../project/workspace.ts';
import { promotionWorkflowText, workflowText } from '../../suggest/workflow.ts';

export const PROMOTION_OFFER = 'To have promotions opened as pull requests, run `envdelta init --promote`.';

export function writeGateWorkflow(workspace: Workspace): string {
  return writeWorkflow(workspace, '.github/workflows/envdelta.yml', workflowText(inputsFor(workspace)));
}

export function writePromotionWorkflow(workspace: Workspace): string {
  const { pairs } = openProject(workspace, workspace.disk, { needsSource: false }).config;
  const text = promotionWorkflowText(mainBranch(workspace), inputsFor(workspace), healthEntries(pairs));
  const setting =
    'It needs "Allow GitHub Actions to create and approve pull requests" under Settings → Actions → General.';
  return `${writeWorkflow(workspace, '.github/workflows/envdelta-promote.yml', text)} ${setting}`;
}

function writeWorkflow({ root }: Workspace, path: string, text: string): string {
  if (existsSync(resolve(root, path))) return `Kept ${path}, which exists.`;
  return `${writeNew(root, path, text)} Point its \`uses:\` at your copy of envdelta.`;
}

function inputsFor({ location }: Workspace): Record<string, string> {
  const config = posix.relative(location.cwd, location.path);
  return {
    ...(location.cwd !== '.' && { 'working-directory': location.cwd }),
    ...(config !== DEFAULT_CONFIG && { config }),
  };
}

/** The remote's default branch, or else the one that is checked out. */
function mainBranch({ root, git }: Workspace): string | undefined {
  if (!existsSync(resolve(root, '.git'))) return undefined;
  const remote = git.defaultBranch();
  const named = remote && git.ask(['rev-parse', '--abbrev-ref', remote])?.replace(/^[^/]+\//, '');
  return named ?? git.ask(['symbolic-ref', '--short', 'HEAD']);
}

export function writeNew(root: string, path: string, text: string): string {
  const file = resolve(root, path);
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, text, { flag: 'wx' });
  return `Wrote ${path}.`;
}
