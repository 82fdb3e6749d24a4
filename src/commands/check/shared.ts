import { posix } from 'node:path';
import { matchSide, sideMatcher } from '../../delta/pairing.ts';
import { fileOf } from '../../formats/part-path.ts';
import { foldersAbove } from '../../meaning/kubernetes/kustomization.ts';
import { isBaseOf } from '../../meaning/shared-files.ts';
import { SIDES } from '../../paths/side.ts';
import type { Draft } from '../../report/model.ts';
import type { Revisions } from './revisions.ts';
import type { RulesInForce } from './rules-in-force.ts';

const DEPLOYED = /^(?!\.github\/).*\.(?:ya?ml|tpl|gotmpl|tf|tfvars|hcl)$/;
/** More files than this change only in a sweep, of which a sample tells as much. */
const MOST_EXAMINED = 200;

/** The changed charts, modules and bases, which are on neither side and reach both. A pair that is rendered shows them itself. */
export function sharedChanges({ head, changed }: Revisions, { pairs, chain }: RulesInForce): Draft['shared'] {
  const onSides = chain.flatMap((pair) => SIDES.map((side) => sideMatcher(pair[side])));
  const candidates = [...changed]
    .filter((path) => DEPLOYED.test(path) && !onSides.some((isOn) => isOn(path)))
    .slice(0, MOST_EXAMINED);
  const isInChart = (path: string) =>
    /(?:^|\/)(?:templates\/|(?:Chart|values)\.yaml$)/.test(path) &&
    foldersAbove([path]).some((folder) => head.kind(posix.join(folder, 'Chart.yaml')));
  const isModule = (path: string) => /(?:^|\/)modules\/.*\.tf$/.test(path);
  const reached = pairs.flatMap(({ head: pair }) => {
    if (pair.renders.length > 0 || candidates.length === 0) return [];
    const own = matchSide(head, pair.destination).map(({ path, kind }) =>
      kind === 'file' ? fileOf(path) : posix.join(path, 'any'),
    );
    const files = candidates.filter(
      (path) => isInChart(path) || isModule(path) || own.some((file) => isBaseOf(path, file)),
    );
    return files.length > 0 ? [{ files, environments: [pair.sourceName, pair.label] }] : [];
  });
  const all = (key: 'files' | 'environments') => [...new Set(reached.flatMap((one) => one[key]))];
  return reached.length > 0 ? { files: all('files'), environments: all('environments') } : undefined;
}
