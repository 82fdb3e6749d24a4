import { posix } from 'node:path';
import type { ConfiguredPair } from '../../config/load.ts';
import type { RenderSettings } from '../../config/schema.ts';
import { DEPLOYER_TEXT } from '../../deployers/context.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';

/** A file or folder from which Argo CD or Flux may deploy an environment. */
interface Place {
  path: string;
  tool: 'argocd' | 'flux';
}

/** Reading more files than this would make `init` slow. Shallow ones come first, as entry points do. */
const MOST_READ = 4000;

/** The files that hold deployers' objects, and the values files of the charts that make some. */
export function deployerFiles(snapshot: Snapshot, files: string[]): Place[] {
  const yaml = files.filter((file) => /\.ya?ml$/.test(file)).sort((a, b) => a.split('/').length - b.split('/').length);
  const found = new Map<string, Place>();
  for (const file of yaml.slice(0, MOST_READ)) {
    const text =
      snapshot.kind(file) === 'file' && snapshot.realPath(file) === file ? snapshot.read(file).toString() : '';
    const [object] = DEPLOYER_TEXT.exec(text) ?? [];
    if (object === undefined) continue;
    const tool = object.includes('fluxcd') ? 'flux' : 'argocd';
    const chart = /^(.*?)\/?templates\//.exec(file)?.[1];
    const isValues = (other: string) =>
      posix.dirname(other) === (chart || '.') && posix.basename(other) !== 'Chart.yaml';
    for (const path of chart === undefined ? [file] : yaml.filter(isValues)) found.set(path, { path, tool });
  }
  return [...found.values()];
}

/** The likeliest `render` settings for a pair: places that are named after its two environments, the nearest to the top first. */
export function deployerGuesses(pair: ConfiguredPair, places: Place[]): RenderSettings[] {
  const [sourceWord, destinationWord] = [pair.source, pair.destination].map((side, at) =>
    ownWords(side, [pair.destination, pair.source][at] ?? ''),
  );
  const named = (words: string[] = []) =>
    places.flatMap(({ path, tool }) => {
      const segments = path.split('/');
      const at = segments.findIndex((segment) => wordsIn(segment).includes(words[0] ?? '\0'));
      const own = segments.slice(0, at + 1).join('/');
      const fit = words.filter((word) => wordsIn(own).includes(word)).length;
      return at < 0
        ? []
        : [
            {
              path: own,
              tool,
              fit,
              frame: wordsIn(own)
                .filter((word) => !words.includes(word))
                .join(),
            },
          ];
    });
  const sources = named(sourceWord);
  const guesses = named(destinationWord)
    .sort(
      (a, b) =>
        b.fit - a.fit ||
        Number(b.path.includes('cluster')) - Number(a.path.includes('cluster')) ||
        a.path.length - b.path.length,
    )
    .flatMap(({ path, tool, frame }) => {
      const source = sources.find((other) => other.tool === tool && other.frame === frame && other.path !== path)?.path;
      if (source === undefined) return [];
      const relative = (place: string) => posix.relative(pair.base, place);
      const isSide = source === pair.source && path === pair.destination;
      return [{ [tool]: isSide ? '{side}' : { source: relative(source), destination: relative(path) } }];
    });
  return [...new Map(guesses.map((guess) => [JSON.stringify(guess), guess])).values()];
}

function wordsIn(path: string): string[] {
  return path.split(/[^a-zA-Z\d]+/).filter(Boolean);
}

/** The words that set one side apart from the other. */
function ownWords(side: string, other: string): string[] {
  return wordsIn(side).filter((word) => !wordsIn(other).includes(word));
}
