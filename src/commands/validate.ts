import { acceptedGlobs, isExpired, pathFor } from '../config/compile.ts';
import {
  contradictions,
  describeContradiction,
  globsOf,
  pathRulesOf,
  type GlobUse,
  type PathUse,
} from '../config/lint.ts';
import type { Config, ConfiguredPair } from '../config/load.ts';
import { nodeOf, placeOf, positionOf } from '../config/places.ts';
import type { AcceptedSettings } from '../config/schema.ts';
import { findInConfig } from '../config/search.ts';
import { matchSide, pairFiles } from '../delta/pairing.ts';
import type { WarningCode } from '../errors/warnings.ts';
import { asConfigured } from '../formats/part-path.ts';
import { remembered } from '../lists/remembered.ts';
import { globMatcher } from '../paths/globs.ts';
import { parsePath } from '../paths/path.ts';
import { select } from '../paths/walk.ts';
import { Baselines } from '../project/baselines.ts';
import { listFiles, type Selection } from '../project/files.ts';
import type { Planned } from '../project/planning.ts';
import type { Project } from '../project/workspace.ts';
import type { ReportWarning } from '../report/model.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';
import { diff } from './diff/diff.ts';
import { MirrorRisks } from './mirror-risks.ts';
import { overlapWarnings } from './overlaps.ts';

/** The warnings of a diff that `validate` passes on. */
const FILE_WARNINGS: WarningCode[] = ['duplicate-key', 'key-above-merge', 'list-keys-unused'];

/** For each pair, the names of the files that `--filter` or `--my` left out. */
type UnreadFiles = Map<ConfiguredPair, string[]>;

/**
 * Finds rules that do nothing or work against each other. Errors are thrown. A rule is only called
 * unused if every file that it could apply to has been read.
 */
export function validate(project: Project, selection: Selection): ReportWarning[] {
  const { config, pairs, snapshot } = project;
  const rules = new RuleUse();
  const accepted = new AcceptedUse();
  const risks = new MirrorRisks();
  const baselines = new Baselines(project);
  // A baseline that cannot be found is an error here too. The rules are tried on every difference, whatever it says.
  for (const pair of pairs) baselines.of(pair);
  const read = new Map(pairs.map((pair) => [pair, new Set<string>()]));
  const report = diff(project, {
    ...selection,
    inspect(planned, pair) {
      read.get(pair)?.add(planned.file.name);
      rules.see(planned, pair);
      accepted.see(planned);
      risks.see(planned, pair);
    },
  });
  const unread: UnreadFiles = new Map();
  for (const [pair, names] of read) {
    const leftOut = listFiles(project, pair)
      .map(({ name }) => name)
      .filter((name) => !names.has(name));
    unread.set(pair, leftOut);
    rules.excuseFiles(pair, leftOut);
    rules.matchGlobs(pair, allFileNames(snapshot, pair));
  }
  for (const pair of config.pairs) if (!pairs.includes(pair)) rules.excusePair(pair);
  return [
    ...pairs.flatMap((pair) => absentDestination(project, pair)),
    ...rules.warnings(config, pairs),
    ...contradictionWarnings(config, pairs),
    ...overlapWarnings(project),
    ...accepted.warnings(config, pairs, unread),
    ...report.warnings.filter(({ code }) => FILE_WARNINGS.includes(code)),
    ...risks.notes(),
  ];
}

/** A sync may create a destination, so this is no error. Far more often, its name is mistyped. */
function absentDestination({ config, snapshot }: Project, pair: ConfiguredPair): ReportWarning[] {
  if (matchSide(snapshot, pair.destination).length > 0) return [];
  const destination = asConfigured(pair.destination);
  const message = `The destination ${destination} does not exist, so a sync would create it. If it is mistyped, correct it.`;
  return [{ code: 'no-destination', ...findInConfig(config, destination), message }];
}

/** Keeps track of the globs and paths that match something. A rule that pairs share is in use if any of them uses it. */
class RuleUse {
  /** The ids of the rules not to warn of. */
  private readonly cleared = new Set<string>();
  private readonly pathRules = new Map<ConfiguredPair, PathUse[]>();

  see({ file, plan }: Planned, pair: ConfiguredPair): void {
    const documents = [...plan.wanted, ...(plan.destination?.documents ?? [])];
    for (const rule of this.pathRulesOf(pair)) {
      if (this.cleared.has(idOf(rule)) || !globMatcher(rule.glob)(file.name)) continue;
      const path = pathFor(file.name, parsePath(rule.path));
      if (documents.some(({ value }) => select(value, path).length > 0)) this.clear([rule]);
    }
  }

  /** A path may match something in a file that was not read. */
  excuseFiles(pair: ConfiguredPair, unread: string[]): void {
    this.clear(this.pathRulesOf(pair).filter(({ glob }) => matchesAny(glob, unread)));
  }

  /** A rule that is shared with a pair that was not read may be in use there. */
  excusePair(pair: ConfiguredPair): void {
    this.clear([...this.pathRulesOf(pair), ...globsOf(pair.settings)]);
  }

  matchGlobs(pair: ConfiguredPair, names: string[]): void {
    for (const use of globsOf(pair.settings)) {
      const matches = globMatcher(use.glob.replace(/^!/, ''));
      if (names.some((name) => matches(name) || name.startsWith(`${use.glob}/`))) {
        this.clear([use]);
      } else {
        // The warning about the glob is enough; one for each of its paths would only repeat it.
        this.clear(this.pathRulesOf(pair).filter(({ glob }) => glob === use.glob));
      }
    }
  }

  warnings(config: Config, pairs: ConfiguredPair[]): ReportWarning[] {
    const unused = <Use extends GlobUse>(uses: Use[]) =>
      distinct(uses, idOf).filter((use) => !this.cleared.has(idOf(use)));
    const paths = unused(pairs.flatMap((pair) => this.pathRulesOf(pair)));
    const globs = unused(pairs.flatMap(({ settings }) => globsOf(settings)));
    return [
      ...paths.map(({ key, glob, path }): ReportWarning => ({
        code: 'unused-rule',
        ...findInConfig(config, path),
        message: `${key} path ${path} matches nothing in ${glob}. Correct or remove it.`,
      })),
      ...globs.map(({ key, glob }): ReportWarning => ({
        code: 'unused-rule',
        ...findInConfig(config, glob),
        message: `${key} glob ${glob} matches no file. Globs match a file’s path under the destination.`,
      })),
    ];
  }

  private clear(uses: GlobUse[]): void {
    for (const use of uses) this.cleared.add(idOf(use));
  }

  private pathRulesOf(pair: ConfiguredPair): PathUse[] {
    return remembered(this.pathRules, pair, () => pathRulesOf(pair.settings));
  }
}

function idOf({ key, glob, path }: GlobUse & { path?: string }): string {
  return JSON.stringify([key, glob, path]);
}

/** Every name that a glob could be meant for: excluded files too, and source files before they are renamed. */
function allFileNames(snapshot: Snapshot, pair: ConfiguredPair): string[] {
  return pairFiles(snapshot, { ...pair, admits: () => true }).flatMap(({ name, sourcePath }) =>
    sourcePath?.startsWith(`${pair.source}/`) ? [name, sourcePath.slice(pair.source.length + 1)] : [name],
  );
}

function contradictionWarnings(config: Config, pairs: ConfiguredPair[]): ReportWarning[] {
  const all = pairs.flatMap(({ settings }) => contradictions(settings));
  return distinct(all, (found) => JSON.stringify(found)).map((found) => ({
    code: 'contradiction',
    ...findInConfig(config, found.subject),
    message: describeContradiction(found),
  }));
}

/** Keeps track of the `accepted` entries that still name a difference. */
export class AcceptedUse {
  private readonly usedPlaces = new Set<string>();

  see({ plan }: Planned): void {
    for (const { kept } of plan.changes) if (typeof kept === 'object') this.usedPlaces.add(kept.place);
  }

  warnings(config: Config, pairs: ConfiguredPair[], unread: UnreadFiles = new Map()): ReportWarning[] {
    // An entry may be in use in a pair or a file that was not read.
    const mayBeInUse = new Set([
      ...config.pairs.filter((pair) => !pairs.includes(pair)).flatMap(acceptedEntries),
      ...[...unread].flatMap(([pair, names]) => entriesForFiles(pair, names)),
    ]);
    return [...new Set(pairs.flatMap(acceptedEntries))].flatMap((entry) => {
      if (isExpired(entry.until, config.today)) {
        return [acceptedWarning(entry, 'accepted-expired', `expired on ${entry.until}. Renew or remove it`)];
      }
      if (this.usedPlaces.has(placeOf(nodeOf(entry))) || mayBeInUse.has(entry)) return [];
      return [acceptedWarning(entry, 'accepted-unused', 'is unused: no difference has that value. Remove it')];
    });
  }
}

function acceptedEntries({ settings }: ConfiguredPair): AcceptedSettings[] {
  return settings.accepted ?? [];
}

function entriesForFiles(pair: ConfiguredPair, names: string[]): AcceptedSettings[] {
  return acceptedEntries(pair).filter((entry) =>
    acceptedGlobs(entry, pair.ruleContext.root).some((glob) => matchesAny(glob, names)),
  );
}

function acceptedWarning(entry: AcceptedSettings, code: WarningCode, state: string): ReportWarning {
  const position = positionOf(entry);
  const message = `The accepted entry for ${entry.path} in ${entry.file} ${state}.`;
  return { code, file: position?.file, line: position?.line, message };
}

function matchesAny(glob: string, names: string[]): boolean {
  const matches = globMatcher(glob);
  return names.some((name) => matches(name));
}

function distinct<T>(items: T[], keyOf: (item: T) => string): T[] {
  return [...new Map(items.map((item) => [keyOf(item), item])).values()];
}
