import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { render } from '../../commands/render.ts';
import { throwIfAny } from '../../errors/errors.ts';
import { openProject } from '../../project/workspace.ts';
import { RevisionSnapshot } from '../../snapshot/revision.ts';
import type { Job } from '../job.ts';

/**
 * The Action's `render` mode: the manifests of the event's commit, in a new folder.
 * In a privileged run that commit is the default branch's, so no fork's content is rendered.
 */
export async function renderCheckout({ workspace, remote, event, warn }: Job): Promise<string> {
  const snapshot = new RevisionSnapshot(workspace.git, remote.ensure(event.commit));
  const folder = join(mkdtempSync(join(process.env.RUNNER_TEMP ?? tmpdir(), 'envdelta-')), 'manifests');
  const { warnings, failures } = await render(openProject(workspace, snapshot, { needsPair: false }), folder);
  for (const { message } of warnings) warn(message);
  throwIfAny(failures);
  return folder;
}
