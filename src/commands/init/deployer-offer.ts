import { posix } from 'node:path';
import type { ConfiguredPair } from '../../config/load.ts';
import type { RenderSettings } from '../../config/schema.ts';
import { DEPLOYER_TEXT } from '../../deployers/context.ts';
import type { Snapshot } from '../../snapshot/snapshot.ts';

/** A file or folder from which Argo CD or Flux may deploy an environment. */
interface DeployerRoot {
  path: string;
  tool: 'argocd' | 'flux';
  /** It is an entry point as it stands, and not a part of a folder above it. */
  isWhole?: boolean;
}

/** Reading more files than this would make `init` slow. Shallow ones come first, as entry points do. */
const MOST_READ = 4000;

/** The files that hold deployers' objects, and the values files of the charts that make some. */
export function deployerFiles(snapshot: Snapshot, files: string[]): DeployerRoot[] {
  const yaml = files.filter((file) => /\.ya?ml$/.test(file)).sort((a, b) => a.split('/').length - b.split('/').length);
  const found = new Map<string, DeployerRoot>();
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
  const places = [...found.values()];
  return places.some(({ tool }) => tool === 'flux') ? [...places, ...clusterFolders(yaml)] : places;
}

/** Flux is started from a folder under `clusters`, which often holds nothing but a kustomization. */
function clusterFolders(files: string[]): DeployerRoot[] {
  const withFiles = new Set(files.map((file) => posix.dirname(file)));
  return files
    .filter((file) => /(?:^|\/)clusters\/.*\/kustomization\.ya?ml$/.test(file))
    .map((file) => posix.dirname(file))
    .filter((folder) => !/\/(?:base|common|flux-system)(?:\/|$)/.test(folder) && !withFiles.has(posix.dirname(folder)))
    .map((path) => ({ path, tool: 'flux', isWhole: true }));
}

/** The likeliest `render` for a pair: places that are named after its two environments, as near to the top as can be. */
export function deployerGuess(pair: ConfiguredPair, places: DeployerRoot[]): RenderSettings | undefined {
  const sources = placesNamed(ownWords(pair.source, pair.destination), places);
  const rank = ({ path, fit }: NamedPlace) => fit * 2 + Number(path.includes('cluster'));
  const destinations = placesNamed(ownWords(pair.destination, pair.source), places).sort(
    (a, b) => rank(b) - rank(a) || a.path.length - b.path.length,
  );
  for (const { path, tool, frame } of destinations) {
    const source = sources.find((other) => other.tool === tool && other.frame === frame && other.path !== path)?.path;
    if (source === undefined) continue;
    if (source === pair.source && path === pair.destination) return { [tool]: '{side}' };
    return { [tool]: { source: posix.relative(pair.base, source), destination: posix.relative(pair.base, path) } };
  }
  return undefined;
}

interface NamedPlace extends DeployerRoot {
  /** How many of the environment's words its path has. */
  fit: number;
  /** The other words of its path, which the other environment's place shares. */
  frame: string;
}

/** Each place that an environment's words name, cut after the part of its path that has the first of them. */
function placesNamed(words: string[], places: DeployerRoot[]): NamedPlace[] {
  return places.flatMap((place) => {
    const segments = place.path.split('/');
    const at = segments.findIndex((segment) => wordsIn(segment).some((word) => word === words[0]));
    if (at < 0) return [];
    const path = place.isWhole ? place.path : segments.slice(0, at + 1).join('/');
    const own = wordsIn(path);
    const frame = own.filter((word) => !words.includes(word)).join();
    return [{ ...place, path, fit: words.filter((word) => own.includes(word)).length, frame }];
  });
}

function wordsIn(path: string): string[] {
  return path.split(/[^a-zA-Z\d]+/).filter(Boolean);
}

/** The words that set one side apart from the other. */
function ownWords(side: string, other: string): string[] {
  return wordsIn(side).filter((word) => !wordsIn(other).includes(word));
}
