import type { KeptReason, Origin, Provenance } from '../../delta/change.ts';
import type { VersionStep } from '../../meaning/versions.ts';

/** What the baseline's tree says of one difference. */
export interface Since {
  sourceMoved: boolean;
  destinationMoved: boolean;
  /** The two sides agreed on it at the baseline. */
  agreed: boolean;
  /** It is a removal, or one plain value on each side, so no difference from before the baseline would come along with it. */
  bringsNothingOlder: boolean;
  /** Set if both sides hold a version of one thing. */
  version: VersionStep | undefined;
}

/** What history adds. */
export interface Traced {
  /** `untraced`: history ran out before it could say. */
  origin: Origin | 'untraced';
  /** The destination gained what holds this key or entry, and left it out although the source had it. */
  leftOut: boolean;
}

/** Whether history could change the verdict, or name the commit of a hotfix. If not, it is not read. */
export function needsHistory({ sourceMoved, destinationMoved, agreed, bringsNothingOlder, version }: Since): boolean {
  return version !== undefined || agreed || (sourceMoved && (destinationMoved || bringsNothingOlder));
}

/** Why a difference stays in the destination; undefined if it travels. docs/baseline.md has the same rules. */
export function whyKept(since: Since, traced: Traced | undefined): KeptReason | undefined {
  const { sourceMoved, destinationMoved, agreed, version } = since;
  const origin = traced?.origin;
  if (version && versionTravels(since, origin)) return undefined;
  if (origin === 'untraced' && (sourceMoved || agreed || (!destinationMoved && version !== 'older'))) return 'untraced';
  if (!sourceMoved && !destinationMoved) return 'standing';
  if (origin === 'source' && (sourceMoved || agreed)) return traced?.leftOut ? 'own' : undefined;
  if (origin === 'destination' || !sourceMoved) return 'hotfix';
  return destinationMoved || agreed ? 'conflict' : 'own';
}

/** Moving versions is the main job, so one that lagged at the baseline travels too. */
function versionTravels({ sourceMoved, destinationMoved, version }: Since, origin: Traced['origin'] | undefined) {
  if (origin === 'source') return true;
  const hasNews = version === 'newer' || (sourceMoved && version !== 'older');
  return origin === 'unknown' && !destinationMoved && hasNews;
}

/** What a revert took out waits until the source has a fix, and then all of it travels. */
export function keptByRevert({ revert }: Provenance): KeptReason | undefined {
  return revert === 'waiting' ? 'hotfix' : undefined;
}
