/** The two ends of a pair. */
export type Side = 'source' | 'destination';

export const SIDES: Side[] = ['source', 'destination'];
