import type { KeptReason } from '../../delta/change.ts';
import { areOfOneImage, imagePartOf } from '../image-parts.ts';
import type { Part, Past, Review } from '../review.ts';
import type { BaselineFacts } from './facts.ts';
import { eachPart } from './rule.ts';

export const isHotfix = eachPart(({ provenance }) => {
  const waits = provenance?.revert ? provenance.revert === 'waiting' : provenance?.origin === 'destination';
  return waits ? { kept: 'hotfix' } : undefined;
});

export const isKeptByHistory = eachPart((part, review, { fileOf }: BaselineFacts) => {
  // History knows a file that the source renamed as one that the destination has always lacked.
  const kept = fileOf(review).renames ? undefined : keptByHistory(part);
  return !kept || (kept === 'standing' && pinsTravellingTag(part, review)) ? undefined : { kept };
});

/** Why a difference stays in the destination; undefined if it travels. */
export function keptByHistory({ change, past, provenance }: Part): KeptReason | undefined {
  if (!past) return undefined;
  // The sides differ only in the image policy that each follows.
  if (change.to === change.from) return 'standing';
  // What a revert took out waits until the source has a fix, and then all of it travels.
  if (provenance?.revert) return provenance.revert === 'waiting' ? 'hotfix' : undefined;
  return versionTravels(past) ? undefined : keptByMovement(past);
}

function keptByMovement(past: Past): KeptReason | undefined {
  const { sourceMoved, destinationMoved, agreed, version, origin, leftOut, neverShared } = past;
  if (origin === 'untraced' && (sourceMoved || agreed || (!destinationMoved && version !== 'older'))) return 'untraced';
  if (!sourceMoved && !destinationMoved) return 'standing';
  if (origin === 'source' && (sourceMoved || agreed)) return leftOut ? 'own' : undefined;
  if (origin === 'destination' || !sourceMoved) return 'hotfix';
  return (destinationMoved || agreed) && !neverShared ? 'conflict' : 'own';
}

/** Moving versions is the main job, so one that lagged at the baseline travels too. */
function versionTravels({ sourceMoved, destinationMoved, version, origin, trails }: Past): boolean {
  if (!version) return false;
  if (trails && version !== 'older') return true;
  const hasNews = version === 'newer' || (sourceMoved && version !== 'older');
  return origin === 'source' || (origin === 'unknown' && !destinationMoved && hasNews);
}

/** Digests have no order, so one that never agreed would stand while its tag moved on, and pin the old image. */
function pinsTravellingTag(part: Part, { parts }: Review): boolean {
  if (!part.past?.version || imagePartOf(part)?.role !== 'digest') return false;
  return parts.some(
    (other) => imagePartOf(other)?.role === 'tag' && areOfOneImage(part, other) && !keptByHistory(other),
  );
}
