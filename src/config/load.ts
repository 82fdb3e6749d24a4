import { rootOf } from '../delta/pairing.ts';
import { ConfigError } from '../errors/errors.ts';
import type { Position } from '../errors/position.ts';
import type { GateRules } from '../gate/verdict.ts';
import { environmentWords } from '../meaning/environments.ts';
import type { Pair } from '../paths/rules.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';
import { compileRules, type CompiledRules, type RuleContext } from './compile.ts';
import { DEFAULT_GATE, DEFAULTS, resolvePromote, type PromoteOptions } from './defaults.ts';
import { readWithExtends } from './extends.ts';
import { checkHealth } from './health.ts';
import { zip } from '../lists/sequence.ts';
import { LoadedFiles } from './loaded-files.ts';
import type { Location } from './location.ts';
import { mergeSettings } from './merge.ts';
import { environmentOf, nameOfPlace, placesOf, sideNames } from './names.ts';
import { nearest } from './nearest.ts';
import { positionOf } from './places.ts';
import type { RenderSettings, Settings } from './schema.ts';
import { resolveSides, type SideSettings } from './sides.ts';
import { checkWaves } from './waves.ts';

export interface ConfiguredPair extends Pair, SideSettings {
  /** The environment that the destination belongs to. Several pairs may end in one. */
  label: string;
  /** The environment that the source belongs to. */
  sourceName: string;
  /** It has `render` and no sides: one environment, which is rendered and compared with no other. */
  isAlone?: boolean;
  /** The top level with this pair's own keys merged over it. */
  settings: Settings;
  ruleContext: RuleContext;
  promote: PromoteOptions;
  renders: { settings: RenderSettings; rulesFor: CompiledRules['rulesFor'] }[];
}

export interface Config {
  path: string;
  settings: Settings;
  pairs: ConfiguredPair[];
  gate: GateRules;
  /** Milliseconds that `run` waits at a terminal before it writes. */
  confirmationDelay: number;
  files: LoadedFiles;
  today: string;
}

export function loadConfig(snapshot: Snapshot, location: Location): Config {
  if (snapshot.kind(location.path) !== 'file') {
    throw new ConfigError(
      'config-missing',
      "there is no config here. Run `envdelta init`, or name one with --config (the Action's `config` input).",
      { file: location.path },
    );
  }
  const files = new LoadedFiles(snapshot);
  return configFrom(snapshot, readWithExtends(snapshot, files, location), location, files);
}

export function configFrom(
  snapshot: Snapshot,
  settings: Settings,
  location: Location,
  files = new LoadedFiles(snapshot),
): Config {
  const today = new Date().toISOString().slice(0, 10);
  // Without `pairs`, the whole config describes one pair, whose mistakes are reported at the top of the file.
  const { pairs: listed = [{}], ...shared } = settings;
  const placed = listed.map((written) => {
    const position = positionOf(written) ?? { file: location.path, line: 1, column: 1 };
    const { name, ...own } = written;
    const merged = mergeSettings(shared, own);
    if (merged.render && merged.source === undefined && merged.destination === undefined) {
      return {
        position,
        pair: loneEnvironment(name, merged, location, position, { files, today, root: location.cwd }),
      };
    }
    const sides = resolveSides(snapshot, merged, location, position);
    const root = rootOf(sides.destination, snapshot.kind(sides.destination) === 'file');
    return { position, pair: configurePair(name, sides, merged, { files, today, root }) };
  });
  checkNamesDiffer(placed);
  checkWaves(placed);
  const pairs = withChainedNames(placed.map(({ pair }) => pair));
  checkHealth(zip(pairs, placed).map(([pair, { position }]) => ({ pair, position })));
  return {
    path: location.path,
    settings,
    pairs,
    gate: { ...DEFAULT_GATE, ...settings.gate },
    confirmationDelay: settings.confirmationDelay ?? DEFAULTS.confirmationDelay,
    files,
    today,
  };
}

function configurePair(
  name: string | undefined,
  sides: SideSettings,
  settings: Settings,
  context: Omit<RuleContext, 'environmentWords'>,
): ConfiguredPair {
  const [sourceName, destinationName] = sideNames(sides.source, sides.destination);
  const ruleContext = { ...context, environmentWords: environmentWords([sourceName, destinationName]) };
  const renders = [settings.render ?? []].flat().map((render) => ({
    settings: render,
    rulesFor: compileRules({ skipPath: render.skipPath, stopRules: render.stopRules }, ruleContext).rulesFor,
  }));
  return {
    ...sides,
    ...compileRules(settings, ruleContext),
    name: name ?? destinationName,
    label: settings.environments?.destination ?? environmentOf(name, sides),
    sourceName: settings.environments?.source ?? placesOf(sides).source,
    prune: settings.prune ?? DEFAULTS.prune,
    promote: resolvePromote(settings),
    settings,
    ruleContext,
    renders,
  };
}

function loneEnvironment(
  name: string | undefined,
  settings: Settings,
  { cwd }: Location,
  position: Position,
  context: Omit<RuleContext, 'environmentWords'>,
): ConfiguredPair {
  const [{ argocd, flux, kustomize, helm } = {}] = [settings.render ?? []].flat();
  if (/\{(?:side|\d)\}|"(?:source|destination)":/.test(JSON.stringify(settings.render))) {
    const reason = 'render names a side, and there is none. Name the place itself, or set source and destination.';
    throw new ConfigError('config-invalid', reason, position);
  }
  const place = (argocd ?? flux ?? kustomize ?? helm?.chart) as string;
  const label = settings.environments?.destination ?? name ?? nameOfPlace(place);
  const pair = configurePair(name ?? label, { source: cwd, destination: cwd, base: cwd }, settings, context);
  return { ...pair, label, sourceName: label, isAlone: true };
}

function checkNamesDiffer(placed: { pair: ConfiguredPair; position: Position }[]): void {
  const taken = new Set<string>();
  for (const { pair, position } of placed) {
    if (taken.has(pair.name)) {
      throw new ConfigError('config-invalid', `two pairs are called "${pair.name}". Give each its own name.`, position);
    }
    taken.add(pair.name);
  }
}

/** A source that is another pair's destination takes that pair's name, so that an environment has one name throughout. */
function withChainedNames(pairs: ConfiguredPair[]): ConfiguredPair[] {
  return pairs.map((pair) => {
    const upstream = pairs.find(({ destination, isAlone }) => destination === pair.source && !isAlone && !pair.isAlone);
    return upstream && !pair.settings.environments?.source ? { ...pair, sourceName: upstream.label } : pair;
  });
}

/** A copy of a pair with more rules added to its own. */
export function withSettings(pair: ConfiguredPair, more: Settings): ConfiguredPair {
  const settings = mergeSettings(pair.settings, more);
  return { ...pair, ...compileRules(settings, pair.ruleContext), settings };
}

export function selectPairs(config: Config, names: string[] = []): ConfiguredPair[] {
  const known = config.pairs.map(({ name }) => name);
  const unknown = names.find((name) => !known.includes(name));
  if (unknown !== undefined) {
    throw new ConfigError(
      'unknown-pair',
      `${config.path} has no pair called "${unknown}". Did you mean "${nearest(unknown, known)}"?`,
    );
  }
  return config.pairs.filter(({ name }) => names.length === 0 || names.includes(name));
}

export function withSides(pairs: ConfiguredPair[]): ConfiguredPair[] {
  return pairs.filter(({ isAlone }) => !isAlone);
}
