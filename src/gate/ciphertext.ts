import type { Content } from '../formats/content.ts';
import { ciphertextsIn } from '../meaning/ciphertext.ts';
import type { Place } from './finding.ts';
import type { Plans } from './rows.ts';

/** New ciphertext is the destination's own business, unless it is the source's, copied over one that the two did not share. */
export function withCopiedCiphertext(place: Place, { base, head }: Plans): Place {
  if (!place.own || place.scope.skipped || !place.before || !place.after) return place;
  const [old, now] = place.root
    ? [ciphertextsIn(place.before), ciphertextsIn(place.after)]
    : [ciphertextsOf(base.destination), ciphertextsOf(head.destination)];
  const [theirsThen, theirs] = [ciphertextsOf(base.source), ciphertextsOf(head.source)];
  const losesOwn = old.some((text) => !now.includes(text) && !theirsThen.includes(text));
  const takesCiphertext = losesOwn && now.some((text) => !old.includes(text) && theirs.includes(text));
  return takesCiphertext ? { ...place, own: false, agrees: false, indivisible: true, takesCiphertext } : place;
}

function ciphertextsOf(content: Content | undefined): string[] {
  if (content?.kind !== 'binary') return content?.documents.flatMap(ciphertextsIn) ?? [];
  // git-crypt gives equal files equal bytes, so those say nothing about whose they are.
  return content.encrypted && content.encrypted !== 'git-crypt' ? [content.bytes.toString('latin1')] : [];
}
