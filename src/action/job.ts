import type { GitHub } from '../github/client.ts';
import type { Event } from '../github/event.ts';
import type { Workspace } from '../project/workspace.ts';
import type { Links } from '../report/markdown/tables.ts';
import type { Report } from '../report/model.ts';
import type { Remote } from '../snapshot/remote.ts';

/** One run of the Action. */
export interface Job {
  workspace: Workspace;
  remote: Remote;
  github: GitHub;
  event: Event;
  comment: 'auto' | 'always' | 'never';
  dryRun: boolean;
  /** Sets this run's status, check and comment apart from another config's. */
  name: string | undefined;
  warn: (message: string) => void;
  info: (message: string) => void;
}

/** What a mode hands back to be shown in the log, the summary and the outputs. */
export interface ModeResult {
  result: Report | Error;
  links: Links;
  statusPosted: boolean;
  checkPosted: boolean;
}

export function linksOf({ event }: Job, commit?: string): Links {
  return { repository: `${event.server}/${event.repository}`, commit, run: event.runUrl };
}
