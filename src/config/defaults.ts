import type { GateRules } from '../gate/verdict.ts';
import type { Settings } from './schema.ts';

export const DEFAULT_CONFIG = '.github/envdelta.yaml';

export const DEFAULT_GATE: GateRules = {
  failOn: ['drift', 'overwrite', 'policy'],
  allow: [],
  approvers: undefined,
  allowSelfApproval: false,
  maxChanges: undefined,
};

/** What a config means when it leaves one of these keys out. */
export const DEFAULTS = {
  confirmationDelay: 3000,
  prune: false,
  keySeparator: false,
  vPrefix: 'allowed',
} as const;

/** A pair's `promote` settings, with every default filled in. */
export interface PromoteOptions {
  group: 'pair' | 'component';
  /** Like `commitMessage`, it may hold {source}, {destination} and {component}. */
  title: string;
  commitMessage: string;
  labels: string[];
  reviewers: string[];
  draft: boolean;
  /** The merge method, `any` for one that the repository allows, or undefined to leave auto-merge off. */
  autoMerge: 'merge' | 'squash' | 'rebase' | 'any' | undefined;
  autoMergeScope: 'versions' | 'all';
  soakSeconds: number | undefined;
  staleSeconds: number | undefined;
  after: string[];
  maxOpen: number | undefined;
  backport: boolean;
}

const DEFAULT_TITLES = {
  pair: 'Promote {source} to {destination}',
  component: 'Promote {component} from {source} to {destination}',
};

export function resolvePromote({ promote: written = {}, baseline }: Settings): PromoteOptions {
  const {
    group = 'pair',
    labels = [],
    reviewers = [],
    draft = false,
    autoMerge,
    soak,
    staleAfter,
    after = [],
    backport = false,
  } = written;
  const title = written.title ?? DEFAULT_TITLES[group];
  return {
    group,
    title,
    commitMessage: written.commitMessage ?? title,
    labels,
    reviewers,
    draft,
    autoMerge: autoMerge === true ? 'any' : autoMerge || undefined,
    autoMergeScope: written.autoMergeScope ?? (baseline === undefined ? 'all' : 'versions'),
    after,
    maxOpen: written.maxOpen,
    backport,
    soakSeconds: soak === undefined ? undefined : secondsIn(soak),
    staleSeconds: staleAfter === undefined ? undefined : secondsIn(staleAfter),
  };
}

/** The schema admits only minutes, hours and days, as in `30m`, `12h` and `2d`. */
function secondsIn(duration: string): number {
  const count = parseInt(duration);
  if (duration.endsWith('m')) return count * 60;
  return duration.endsWith('h') ? count * 3600 : count * 86_400;
}
