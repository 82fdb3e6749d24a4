import type { KeptReason } from '../delta/change.ts';
import type { Reason, Status } from '../gate/finding.ts';
import { plural } from './text.ts';

/** A check's rows have the gate's statuses. A plan's are `planned` if a sync writes them, and otherwise say why it does not. */
export type RowStatus = Status | 'planned' | KeptReason;

export type Color = 'bold' | 'dim' | 'red' | 'green' | 'yellow' | 'cyan';

/** The Action's outputs that count rows. */
export const COUNT_OUTPUTS = [
  'promoted',
  'pending',
  'resolved',
  'local',
  'drift',
  'overwrite',
  'unpaired',
  'accepted',
  'existing',
] as const;

/** A part of the comment, for rows that do not block. */
export interface CommentSection {
  title: (destination: string) => string;
  /** How the two values of each row are told. */
  told: 'written' | 'compared' | 'lagging';
  /** Whether it starts unfolded. `alone`: only if it is short, and all that the pull request does. */
  open: boolean | 'alone';
  /** Its rows pass although no other environment has tried them. So they come first, and are not folded when they are many. */
  isDirect?: boolean;
}

export interface StatusStyle {
  label: string;
  /** At a terminal. A row that blocks is always red. */
  color: Color;
  /** `none` for a status that the comment leaves out, or shows in a place of its own. */
  section: CommentSection | 'none';
  output: (typeof COUNT_OUTPUTS)[number] | 'none';
  /** How a headline counts such rows. */
  summary: ((count: number) => string) | 'none';
  /** Whether its line is annotated even where it does not block. */
  annotated: boolean;
}

const DIRECT: CommentSection = { title: (name) => `Changed directly in ${name}`, told: 'compared', open: true };

/** A difference that a baseline keeps. */
function kept(label: string, title: CommentSection['title'], open: boolean): StatusStyle {
  const section: CommentSection = { title, told: 'lagging', open };
  return { label, color: open ? 'cyan' : 'dim', section, output: 'existing', summary: 'none', annotated: false };
}

/** How every format shows each status. Sections and headlines follow this order. */
export const STATUSES: Record<RowStatus, StatusStyle> = {
  drift: {
    label: 'Drift',
    color: 'red',
    section: DIRECT,
    output: 'drift',
    summary: (count) => plural(count, 'direct change'),
    annotated: true,
  },
  overwrite: {
    label: 'Overwrites a hotfix',
    color: 'red',
    section: DIRECT,
    output: 'overwrite',
    summary: (count) => `${plural(count, 'hotfix', 'hotfixes')} overwritten`,
    annotated: true,
  },
  unpaired: {
    label: 'No source',
    color: 'yellow',
    section: { title: (name) => `Changed in components that only ${name} has`, told: 'written', open: false },
    output: 'unpaired',
    summary: (count) => `${plural(count, 'change')} with no source`,
    annotated: false,
  },
  policy: { label: 'Policy', color: 'dim', section: 'none', output: 'none', summary: 'none', annotated: false },
  promoted: {
    label: 'Promoted',
    color: 'green',
    section: { title: () => 'Promoted', told: 'written', open: true },
    output: 'promoted',
    summary: (count) => `${plural(count, 'change')} promoted`,
    annotated: false,
  },
  pending: {
    label: 'Waiting',
    color: 'yellow',
    section: { title: () => 'Waiting for promotion', told: 'lagging', open: 'alone' },
    output: 'pending',
    summary: (count) => `${count} waiting for promotion`,
    annotated: false,
  },
  resolved: {
    label: 'Resolved',
    color: 'green',
    section: { title: (name) => `No longer differs from ${name}`, told: 'written', open: false },
    output: 'resolved',
    summary: (count) => `${plural(count, 'difference')} resolved`,
    annotated: false,
  },
  local: {
    label: 'Own setting',
    color: 'dim',
    section: { title: () => 'Environment’s own settings', told: 'written', open: false },
    output: 'local',
    summary: (count) => `${plural(count, 'own setting')} changed`,
    annotated: false,
  },
  existing: {
    label: 'Older difference',
    color: 'dim',
    section: 'none',
    output: 'existing',
    summary: 'none',
    annotated: false,
  },
  planned: { label: 'Differs', color: 'dim', section: 'none', output: 'existing', summary: 'none', annotated: false },
  'needs-value': kept('Needs a value', (name) => `Needs a value of ${name}’s own`, true),
  conflict: kept('Conflict', () => 'Changed on both sides, each its own way', true),
  incomplete: kept('Incomplete', () => 'Waiting with the rest of their commit', true),
  hotfix: {
    label: 'Hotfix kept',
    color: 'cyan',
    section: { title: () => 'Hotfixes kept', told: 'lagging', open: true },
    output: 'existing',
    summary: 'none',
    annotated: true,
  },
  own: kept('Own value', (name) => `Changed in the source where ${name} has its own`, false),
  'new-component': kept('New component', (name) => `Components that ${name} does not have`, false),
  untraced: kept('History ran out', () => 'Kept because history ran out', true),
  stale: kept('Stale', () => 'Stale', false),
  standing: kept('Standing', () => 'Standing differences', false),
  declined: kept('Declined', () => 'Declined', false),
  soaking: {
    label: 'Soaking',
    color: 'dim',
    section: { title: () => 'Still soaking', told: 'lagging', open: false },
    output: 'existing',
    summary: 'none',
    annotated: false,
  },
  unproven: {
    label: 'Unproven',
    color: 'dim',
    section: { title: () => 'Not reported healthy', told: 'lagging', open: false },
    output: 'existing',
    summary: 'none',
    annotated: false,
  },
  accepted: {
    label: 'Accepted',
    color: 'dim',
    section: { title: () => 'Accepted differences', told: 'written', open: false },
    output: 'accepted',
    summary: (count) => `${count} accepted`,
    annotated: false,
  },
};

/** Reasons for which a row is shown apart from the others of its status. */
const REASONS: Partial<Record<Reason, Pick<StatusStyle, 'section' | 'summary'>>> = {
  'ends-hotfix': {
    section: { title: (name) => `Ends a hotfix in ${name}`, told: 'written', open: true },
    summary: (count) => `${plural(count, 'hotfix', 'hotfixes')} ended`,
  },
  'gives-up-own': {
    section: {
      title: (name) => `${name} gives up a setting of its own`,
      told: 'written',
      open: true,
      isDirect: true,
    },
    summary: (count) => `${plural(count, 'own setting')} given up`,
  },
  'own-setting': {
    section: {
      title: (name) => `Changed directly in ${name}’s own settings`,
      told: 'compared',
      open: true,
      isDirect: true,
    },
    summary: (count) => `${plural(count, 'own setting')} changed directly`,
  },
  rollback: {
    section: { title: (name) => `Rolled back in ${name}`, told: 'written', open: true, isDirect: true },
    summary: (count) => `${plural(count, 'change')} rolled back`,
  },
  reverted: {
    section: { title: (name) => `Reverted in ${name}`, told: 'lagging', open: true },
    summary: 'none',
  },
  backport: {
    section: { title: (name) => `Brought back to ${name} from the next environment`, told: 'written', open: true },
    summary: (count) => `${plural(count, 'change')} brought back`,
  },
  'own-identifier': {
    section: { title: () => 'New, with its own id or address on each side', told: 'compared', open: true },
    summary: (count) => plural(count, 'new id or address', 'new ids or addresses'),
  },
};

/** Every way of showing a row, in the order of the comment. */
export const STYLES = [...Object.values(STATUSES), ...Object.values(REASONS)].sort((a, b) => urgency(b) - urgency(a));

function urgency({ section }: Pick<StatusStyle, 'section'>): number {
  return section === DIRECT ? 2 : Number(section !== 'none' && section.isDirect === true);
}

export const SECTIONS = [...new Set(STYLES.map(({ section }) => section))].filter((section) => section !== 'none');

export function styleOf({ status, reason }: { status: RowStatus; reason?: Reason }): (typeof STYLES)[number] {
  return (reason && status !== 'drift' && REASONS[reason]) || STATUSES[status];
}
