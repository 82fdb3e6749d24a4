import type { Allowance, Reason, Status } from './finding.ts';

/** What is known of one edit that a pull request makes to a destination. */
export interface EditFacts {
  /** It changes only skipped values or ciphertext. */
  own: boolean;
  /** An `accepted` entry names this value, and the source has another. */
  accepted: boolean;
  /** Its component has no source, and had none at the base. */
  unpaired: boolean;
  /** It writes the source's name, or puts the source's id, database or secret in the place of the destination's own. */
  foreign: boolean;
  /** The source has made this edit, but nothing shows that it was to the same item, image or block. */
  otherThing: boolean;
  /** It adds the source's setting beside the destination's own for the same thing. */
  setTwice: boolean;
  /** The source has made this edit: in this pull request, earlier, or on its way to a later value. */
  followsSource: boolean;
  /** It drops a setting of the destination's own, or replaces one with what the source has had all along. */
  givesUpOwn: boolean;
  /** Likewise, and that setting is about access. */
  givesUpAccess: boolean;
  /** It undoes a change that the destination made alone. */
  undoesHotfix: boolean;
  /** The pull request also promotes something in this pair that undoes no hotfix. */
  besidePromotions: boolean;
  /** Both sides gain the key, each with its own id or address of the same shape. */
  ownIdentifier: boolean;
  /** The next environment in the chain has made this edit. */
  backport: boolean;
  /** It returns what a promotion wrote to what the destination had before. */
  rollback: boolean;
  /** It opens no difference, and is of no kind that always needs a review. */
  ownSetting: boolean;
  /** Both sides go from a version that floats to a fixed one, so neither has been seen to run that. */
  pinsFloating: boolean;
  allowsRollbacks: boolean;
  allowsOwnSettings: boolean;
}

/** What is known of a path at which a pull request leaves the destination alone. */
export interface SourceFacts {
  accepted: boolean;
  sourceChanges: boolean;
  /** The destination has already made every edit that the source makes here. */
  followsDestination: boolean;
}

export interface Decision {
  status: Status;
  reason?: Reason;
}

type Table<Facts> = (Decision & { when: Partial<Facts> })[];

/** The first row that fits decides. docs/gate.md has the same rows in the same order. */
const WRITTEN: Table<EditFacts> = [
  { when: { own: true }, status: 'local' },
  { when: { accepted: true }, status: 'accepted' },
  { when: { unpaired: true }, status: 'unpaired' },
  { when: { foreign: true }, status: 'drift', reason: 'foreign' },
  { when: { otherThing: true }, status: 'drift', reason: 'other-thing' },
  { when: { setTwice: true }, status: 'drift', reason: 'set-twice' },
  { when: { givesUpAccess: true }, status: 'drift', reason: 'access' },
  { when: { givesUpOwn: true, undoesHotfix: false }, status: 'promoted', reason: 'gives-up-own' },
  {
    when: { followsSource: true, pinsFloating: true, allowsOwnSettings: true },
    status: 'local',
    reason: 'own-setting',
  },
  { when: { followsSource: true, undoesHotfix: false }, status: 'promoted' },
  { when: { followsSource: true, besidePromotions: false }, status: 'promoted', reason: 'ends-hotfix' },
  { when: { followsSource: true }, status: 'overwrite' },
  { when: { ownIdentifier: true }, status: 'local', reason: 'own-identifier' },
  { when: { backport: true }, status: 'resolved', reason: 'backport' },
  { when: { rollback: true, allowsRollbacks: true }, status: 'local', reason: 'rollback' },
  { when: { rollback: true }, status: 'drift', reason: 'rollback' },
  { when: { ownSetting: true, allowsOwnSettings: true }, status: 'local', reason: 'own-setting' },
];

const UNWRITTEN: Table<SourceFacts> = [
  { when: { followsDestination: true }, status: 'resolved' },
  { when: { accepted: true }, status: 'accepted' },
  { when: { sourceChanges: true }, status: 'pending' },
];

/** What a reviewer most needs to hear comes first. */
const GRAVITY: Status[] = ['drift', 'overwrite', 'unpaired', 'accepted', 'resolved', 'promoted', 'local'];

export function decideEdit(facts: EditFacts): Decision {
  return firstFit(WRITTEN, facts) ?? { status: 'drift' };
}

/** The one entry of `gate.allow` with which some edits pass, if they are drift without any. */
export function allowanceFor(edits: EditFacts[]): Allowance | undefined {
  const areDrift = (allowsOwnSettings: boolean, allowsRollbacks: boolean) =>
    edits.some((facts) => decideEdit({ ...facts, allowsOwnSettings, allowsRollbacks }).status === 'drift');
  if (!areDrift(false, false)) return undefined;
  if (!areDrift(false, true)) return 'rollbacks';
  return areDrift(true, false) ? undefined : 'own-settings';
}

export function decideUnwritten(facts: SourceFacts): Decision {
  return firstFit(UNWRITTEN, facts) ?? { status: 'existing' };
}

/** A value with several edits takes the status of its gravest, so that none can ride along with the others. */
export function compareGravity(a: Decision, b: Decision): number {
  // What passes for a reason is shown, so a plain promotion beside it must not hide it.
  const rank = ({ status, reason }: Decision) => GRAVITY.indexOf(status === 'local' && reason ? 'accepted' : status);
  return rank(a) - rank(b) || Number(!a.reason) - Number(!b.reason);
}

function firstFit<Facts>(table: Table<Facts>, facts: Facts): Decision | undefined {
  const row = table.find(({ when }) =>
    Object.entries(when).every(([fact, value]) => facts[fact as keyof Facts] === value),
  );
  return row && { status: row.status, reason: row.reason };
}
