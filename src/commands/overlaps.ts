import type { ConfiguredPair } from '../config/load.ts';
import { pairFiles } from '../delta/pairing.ts';
import { samePartOf } from '../formats/part-path.ts';
import { collect } from '../lists/collect.ts';
import type { Project } from '../project/workspace.ts';
import type { ReportWarning } from '../report/model.ts';
import { plural } from '../report/text.ts';

interface Claim {
  pair: ConfiguredPair;
  path: string;
  real: string;
}

/** Warns of files that are a destination twice: in two pairs, or under two names through a link. A sync refuses to write them two ways. */
export function overlapWarnings({ snapshot, pairs }: Project): ReportWarning[] {
  const claims = pairs.flatMap((pair) =>
    pairFiles(snapshot, pair).map(({ path }): Claim => ({
      pair,
      path,
      real: samePartOf(snapshot.realPath(path), path),
    })),
  );
  const clashes = collect(claims, ({ real }) => real).flatMap(([first, second]) => (second ? [{ first, second }] : []));
  const keyOf = ({ first, second }: (typeof clashes)[number]) =>
    `${first.pair.name} ${second.pair.name} ${first.path === second.path}`;
  return collect(clashes, keyOf).map(({ 0: { first, second }, length }) => {
    const what =
      first.path === second.path
        ? `This is a destination in both ${first.pair.name} and ${second.pair.name}`
        : `Through a link, this is the same file as ${second.path}, and both are destinations`;
    const more = length > 1 ? `; likewise ${plural(length - 1, 'more file')}` : '';
    return {
      code: 'overlap',
      file: first.path,
      message: `${what}${more}. Narrow a pattern, or add one to \`exclude\`.`,
    };
  });
}
