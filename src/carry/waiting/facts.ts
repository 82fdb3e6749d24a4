import type { Change } from '../../delta/change.ts';
import type { Node } from '../../formats/tree.ts';
import type { Finding } from '../../gate/finding.ts';
import type { Environments } from '../../meaning/foreign.ts';
import type { SourceCommits } from '../baseline/commits.ts';
import type { BaselineFile } from '../baseline/files.ts';
import type { Surroundings } from '../baseline/surroundings.ts';
import type { BuildOutlook } from '../build-outlook.ts';
import type { Part, Review } from '../review.ts';

export interface BaselineFacts extends Environments {
  fileOf: (review: Review) => BaselineFile;
  surroundings: Surroundings;
  commits: SourceCommits;
  /** Seconds since 1970. A setting whose commit is older is stale. */
  staleBefore: number;
  /** In a rehearsal, the files that the first sync creates. */
  arrived: string[];
}

export interface RehearsalFacts {
  /** Tries the writes out, and gives the places at which each file's result would not be taken for a promotion. */
  rehearse: (reviews: Review[]) => Map<Review, Objection[]>;
}

export type Objection = Pick<Finding, 'scope' | 'reason' | 'edits' | 'unnamedItem'>;

export interface BackportFacts extends Environments {
  isHotfix: (part: Part) => boolean;
  isMasked: (value: Node) => boolean;
  /** Whether the source, once edited, would have nothing new to promote. */
  settles: (review: Review) => boolean;
}

export interface Steering {
  /** Under `soak`: each file's changes from the source as it is now, by its path. */
  today?: Map<string, Change[]>;
  /** Narrows a sync to some services, or to one commit. A file that comes or goes empty is asked about without a part. */
  isWanted?: (review: Review, part: Part | undefined) => boolean;
  /** The parts that a person has left out of a promotion. */
  declinedIn?: (review: Review) => readonly Part[];
  /** The kept parts that a person has asked for, each with the id of the request. */
  askedIn?: (review: Review) => Map<Part, string>;
}

export interface BuildFacts {
  /** The destination's files as they would be after these reviews, and after all the others. */
  outlookAfter: (reviews: Review[]) => BuildOutlook;
}
