import { posix } from 'node:path';
import { bringsSourceName, textsIn } from '../../meaning/foreign.ts';
import type { BaselineFile } from '../baseline/files.ts';
import { valuesOf } from '../parts.ts';
import { arrives, leaves, type Hold } from '../review.ts';
import type { BaselineFacts } from './facts.ts';
import { keptByHistory } from './history.ts';
import { eachFile, eachPart, holding, type WaitRule } from './rule.ts';

// The rules for files that come, go or are renamed.

export const isUnreadableAtBaseline = eachFile((review, { fileOf }: BaselineFacts) =>
  fileOf(review).then ? undefined : { kept: 'untraced' },
);

export const cannotBeCreated = eachFile((review, facts: BaselineFacts) => {
  const { plan, parts } = review;
  // What the destination has always done without, or has deleted, needs no other reason.
  const isNoNews =
    !facts.fileOf(review).renames &&
    parts.length > 0 &&
    parts.every((part) => ['standing', 'hotfix'].includes(keptByHistory(part) ?? ''));
  return plan.destination || isNoNews ? undefined : barrierTo(facts.fileOf(review), facts);
});

function barrierTo(file: BaselineFile, facts: BaselineFacts): Hold | undefined {
  const { surroundings, sourceName } = facts;
  if (surroundings.isNewComponent(file)) return { kept: 'new-component' };
  if (surroundings.losesOwnValues(file)) {
    return { kept: 'own', note: `${sourceName} renamed it, and ${file.renames?.path} has changes of its own` };
  }
  if (surroundings.isInSourcesOwnFolder(file)) return { kept: 'own' };
  const namesSource = bringsSourceName([posix.basename(file.file.name)], [], facts);
  return namesSource ? { kept: 'needs-value', note: `it names ${sourceName}` } : undefined;
}

/** An empty file has no value for history to judge. It comes or goes if the source has gained or lost it since the baseline. */
export const isNoNewsOfFile = eachFile((review, { fileOf }: BaselineFacts) => {
  const { then } = fileOf(review);
  const isNews = review.plan.source ? !then?.source && !then?.destination : then?.source !== undefined;
  return review.parts.length > 0 || isNews ? undefined : { kept: 'standing' };
});

export const namesMissingFile: WaitRule<BaselineFacts> = (reviews, facts) => {
  const { surroundings, fileOf, arrived, destinationName } = facts;
  const created = [...arrived, ...reviews.filter(arrives).map(({ file }) => file.path)];
  return eachPart((part, review) => {
    const { theirs } = valuesOf(part);
    const namesOne =
      theirs && textsIn(theirs).some((text) => surroundings.namesMissingFile(fileOf(review), text, created));
    return namesOne ? { kept: 'needs-value', note: `it names a file that ${destinationName} lacks` } : undefined;
  })(reviews, facts);
};

/** A new file comes with all its documents, or not at all. */
export const isInWaitingFile = eachFile(({ plan, parts }) => {
  const holder = plan.destination ? undefined : parts.find(({ hold, past }) => hold && past)?.hold;
  return holder && { kept: holder.kept, note: holder.note };
});

/** The old name of a renamed file stays for as long as its new name waits. */
export const hasWaitingNewName: WaitRule<BaselineFacts> = (reviews, { fileOf }) => {
  const needed = new Set(reviews.filter((review) => !arrives(review)).map((review) => fileOf(review).renames?.path));
  return holding(reviews.filter(leaves), ({ file }) =>
    needed.has(file.path) ? { kept: 'own', note: 'its new name waits' } : undefined,
  );
};
