import { posix } from 'node:path';
import ignore, { type Ignore } from 'ignore';
import { remembered } from '../../lists/remembered.ts';
import { isOutside } from '../../snapshot/snapshot.ts';
import type { FluxCheckout } from './objects.ts';

/** What Flux leaves out of a source unless it is told otherwise, as far as that is YAML. */
const USUAL = `.github/ .circleci/ .travis.yml .gitlab-ci.yml appveyor.yml .drone.yml cloudbuild.yaml
  codeship-services.yml codeship-steps.yml .goreleaser.yml .sops.yaml .flux.yaml`.split(/\s+/);

interface IgnoreLine {
  pattern: Ignore;
  /** It begins with `!`. */
  keeps: boolean;
}

/** Tells which files a source leaves out. Its own `ignore` beats each `.sourceignore`, and a deeper one beats those above. */
export function ignoredBy({ snapshot, root, ignore: own = '' }: FluxCheckout): (file: string) => boolean {
  const [usual, ofSource] = [linesOf(USUAL.join('\n')), linesOf(own)];
  const ofFolders = new Map<string, IgnoreLine[]>();
  const ofFolder = (folder: string) =>
    remembered(ofFolders, folder, () =>
      linesOf(snapshot.readIfFile(posix.join(root, folder, '.sourceignore'))?.toString() ?? ''),
    );
  return (file) => {
    const name = posix.relative(root, file);
    if (name === '' || isOutside(name)) return false;
    const lists = [{ lines: ofSource, name }];
    for (let folder = name; folder !== '.';) {
      folder = posix.dirname(folder);
      lists.push({ lines: ofFolder(folder), name: posix.relative(folder, name) });
    }
    if (lists.every(({ lines }) => lines.length === 0)) lists.push({ lines: usual, name });
    const [decisive] = lists.flatMap((list) => list.lines.findLast(({ pattern }) => pattern.ignores(list.name)) ?? []);
    return decisive?.keeps === false;
  };
}

/** Each line is asked by itself, since Flux, unlike git, lets `!` keep a file inside a folder that is ignored. */
function linesOf(text: string): IgnoreLine[] {
  return text
    .split(/\r?\n/)
    .filter((line) => line.trim() !== '' && !line.startsWith('#'))
    .map((line) => ({
      pattern: ignore({ ignorecase: false }).add(line.replace(/^!/, '')),
      keeps: line.startsWith('!'),
    }));
}
