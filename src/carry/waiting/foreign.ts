import { whyForeign, type Environments } from '../../meaning/foreign.ts';
import { valuesOf } from '../parts.ts';
import { eachPart } from './rule.ts';

/** What belongs to the source alone needs a value of the destination's own. */
export const isForeign = eachPart((part, _, environments: Environments) => {
  const { ours, theirs } = valuesOf(part);
  const note = theirs && whyForeign(theirs, ours, environments);
  return note ? { kept: 'needs-value', note } : undefined;
});
