import { isKustomization, referencesIn } from '../../meaning/kubernetes/kustomization.ts';
import type { BackportFacts } from './facts.ts';
import { eachFile, eachPart, holding, type WaitRule } from './rule.ts';

export const isNoHotfix: WaitRule<BackportFacts> = (reviews, facts) =>
  holding(
    reviews.flatMap(({ parts }) => parts),
    (part) => (facts.isHotfix(part) ? undefined : { kept: 'unlisted' }),
  );

/** Production's secrets and files must not reach the source. */
export const isNotPortable = eachPart(({ change: { scope, to } }, { file }, { isMasked }: BackportFacts) => {
  if (to && isMasked(to.value)) return { kept: 'needs-value', note: 'it holds a secret' };
  const namesFile = isKustomization(file.path) && referencesIn(to?.value, scope.path).length > 0;
  return namesFile ? { kept: 'needs-value', note: 'it names a file' } : undefined;
});

export const cannotBeUndone = eachFile((review, { settles }: BackportFacts) =>
  settles(review) ? undefined : { kept: 'needs-value', note: 'its transforms cannot be undone' },
);
