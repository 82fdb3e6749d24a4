import { posix } from 'node:path';
import ignore, { type Ignore } from 'ignore';
import { remembered } from '../../lists/remembered.ts';
import { isOutside } from '../../snapshot/snapshot.ts';
import type { FluxCheckout } from './objects.ts';

/** What Flux leaves out of a source unless it is told otherwise, as far as that is YAML. */
const USUAL = `.github/ .circleci/ .travis.yml .gitlab-ci.yml appveyor.yml .drone.yml cloudbuild.yaml
  codeship-services.yml codeship-steps.yml .goreleaser.yml .sops.yaml .flux.yaml`.split(/\s+/);

/** Tells which files a source leaves out. Its own `ignore` beats each `.sourceignore`, and a deeper one beats those above. */
export function ignoredBy({ snapshot, root, ignore: own = '' }: FluxCheckout): (path: string) => boolean {
  const rulesIn = (text: string | string[]) => ignore({ ignorecase: false }).add(text);
  const [usual, ofSource, ofFolders] = [rulesIn(USUAL), rulesIn(own), new Map<string, Ignore | null>()];
  const ofFolder = (folder: string) =>
    remembered(ofFolders, folder, () => {
      const text = snapshot.readIfFile(posix.join(root, folder, '.sourceignore'))?.toString();
      return text === undefined ? null : rulesIn(text);
    });
  return (path) => {
    const name = posix.relative(root, path);
    if (name === '' || isOutside(name)) return false;
    const ending = snapshot.kind(path) === 'folder' ? '/' : '';
    const verdicts = [ofSource.test(name + ending)];
    for (let folder = name; folder !== '.';) {
      folder = posix.dirname(folder);
      const rules = ofFolder(folder);
      if (rules) verdicts.push(rules.test(posix.relative(folder, name) + ending));
    }
    if (own === '' && verdicts.length === 1) return usual.ignores(name + ending);
    return verdicts.find(({ ignored, unignored }) => ignored || unignored)?.ignored ?? false;
  };
}
