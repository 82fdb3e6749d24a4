import { attempt, EnvdeltaError, ErrorList } from '../../errors/errors.ts';
import type { GitHistory } from '../../history/log.ts';
import { collect } from '../../lists/collect.ts';
import { stepBetween } from '../../meaning/versions.ts';
import type { Project } from '../../project/workspace.ts';
import { inOneOrder } from '../../report/board.ts';
import type { ReportBuilder } from '../../report/builder.ts';
import type { StatusCell, StatusRow, StatusTable, StepTime } from '../../report/status.ts';
import { assertKnown } from '../services.ts';
import { Arrivals } from './arrivals.ts';
import type { RenderedVersion } from './rendered.ts';
import { environmentFiles, inheritedVersions, ownVersions, type Sighted } from './sites.ts';

export interface StatusOptions {
  services?: string[];
  /** Without it, no version has a date. */
  history: GitHistory | undefined;
  /** Takes the warnings of renders. Without it, nothing is rendered. */
  builder?: ReportBuilder;
}

type Seen = Sighted | RenderedVersion;

/** One setting of one service, with what each environment has there. */
interface SettingRow extends Pick<StatusRow, 'service' | 'setting'> {
  seen: Map<string, [Seen, ...Seen[]]>;
}

/** Which version of each service is where, and since when. */
export async function status(
  project: Project,
  { services = [], history, builder }: StatusOptions,
): Promise<StatusTable> {
  const all = await versionsOf(project, builder);
  assertKnown(
    services,
    all.map(({ service }) => service),
  );
  const wanted = services.map((name) => name.toLowerCase());
  const seen = all.filter(({ service }) => wanted.length === 0 || wanted.includes(service.toLowerCase()));
  const settings = collect(seen, ({ service }) => service)
    .sort(([a], [b]) => a.service.localeCompare(b.service, 'en'))
    .flatMap(rowsOfService);

  const shown = settings.flatMap((row) => [...row.seen.values()].map(([first]) => first)).filter(isInFile);
  const arrivals =
    history &&
    new Arrivals(
      history,
      shown.map(({ path }) => path),
    );
  const steps = collect(project.pairs, ({ sourceName, label }) => `${sourceName} ${label}`).map(
    ([{ sourceName, label }]) => ({ source: sourceName, destination: label }),
  );
  const rows = settings.map((row) => ({
    service: row.service,
    setting: row.setting,
    cells: cellsOf(row, steps, arrivals),
  }));
  const environments = inOneOrder(steps.map(({ source, destination }) => [source, destination]));
  return {
    environments: environments.filter((name) => rows.some(({ cells }) => cells[name])),
    rows,
    steps: arrivals ? steps.flatMap((step) => timeOf(step, settings, arrivals) ?? []) : [],
    readSince: arrivals?.readSince,
  };
}

/** For the top of a report, which tells of a broken file or a missing side itself. */
export async function statusIfReadable(
  project: Project,
  history: GitHistory | undefined,
): Promise<StatusTable | undefined> {
  const result = await attempt(() => status(project, { history }));
  if (result instanceof EnvdeltaError || result instanceof ErrorList) return undefined;
  if (result instanceof Error) throw result;
  return result;
}

/** A render knows what a service inherits. Without one, the names of the files around it tell. */
async function versionsOf(project: Project, builder: ReportBuilder | undefined): Promise<Seen[]> {
  const files = environmentFiles(project);
  const own = ownVersions(project, files);
  const rendered = files.filter(({ pair }) => builder && pair.renders.length > 0);
  const inherited = inheritedVersions(
    project,
    files.filter((file) => !rendered.includes(file)),
  );
  if (!builder || rendered.length === 0) return [...own, ...inherited];
  const known = new Set(own.map(({ service, environment }) => `${service} ${environment}`));
  const { renderedVersions } = await import('./rendered.ts');
  return [
    ...own,
    ...inherited,
    ...(await renderedVersions(project, builder, (...names) => known.has(names.join(' ')))),
  ];
}

function isInFile(seen: Seen): seen is Sighted {
  return 'path' in seen;
}

function isInherited(seen: Seen): boolean {
  return !isInFile(seen) || seen.inherited === true;
}

/** The service's main version, and each other one on which the environments differ. */
function rowsOfService(seen: [Seen, ...Seen[]]): SettingRow[] {
  const best = seen.toSorted((a, b) => Number(isInherited(a)) - Number(isInherited(b)) || b.rank - a.rank);
  const [main, ...others] = collect(best, ({ setting }) => setting).map((same): SettingRow => {
    const byEnvironment = collect(same, ({ environment }) => environment);
    return {
      service: same[0].service,
      setting: same[0].setting,
      seen: new Map(byEnvironment.map((some) => [some[0].environment, some])),
    };
  });
  // A render knows an image by its name, where a file may have only its tag.
  for (const one of best.filter((candidate) => !isInFile(candidate))) {
    if (!main!.seen.has(one.environment)) main!.seen.set(one.environment, [one]);
  }
  const differs = (row: SettingRow) => new Set([...row.seen.values()].map(([{ version }]) => version)).size > 1;
  return [{ ...main!, setting: undefined }, ...others.filter(differs)];
}

function cellsOf(
  { seen }: SettingRow,
  steps: Pick<StepTime, 'source' | 'destination'>[],
  arrivals: Arrivals | undefined,
): StatusRow['cells'] {
  const cells = new Map<string, StatusCell>();
  for (const [environment, [first, ...rest]] of seen) {
    const commit = isInFile(first) ? arrivals?.of(first) : undefined;
    const others = rest.filter((one) => isInherited(one) === isInherited(first) && one.version !== first.version);
    cells.set(environment, {
      version: first.version,
      others: [...new Set(others.map(({ version }) => version))],
      commit: commit && { id: commit.id, time: commit.time },
      inherited: isInherited(first) || undefined,
    });
  }
  for (const { source, destination } of steps) {
    const [theirs, ours] = [cells.get(source), cells.get(destination)];
    if (theirs && ours && isBehind(ours, theirs)) ours.behind = { since: theirs.commit?.time };
  }
  return Object.fromEntries(cells);
}

/** Two commits or digests have no order but that of their arrival. */
function isBehind(ours: StatusCell, theirs: StatusCell): boolean {
  const { step } = stepBetween(ours.version, theirs.version, { name: 'tag', parent: '' }) ?? {};
  return step === 'newer' || (step === 'unordered' && (theirs.commit?.time ?? 0) > (ours.commit?.time ?? 0));
}

function timeOf(
  step: Pick<StepTime, 'source' | 'destination'>,
  rows: SettingRow[],
  arrivals: Arrivals,
): StepTime | undefined {
  const times = rows.flatMap(({ seen }) => {
    const [theirs, ours] = [seen.get(step.source)?.[0], seen.get(step.destination)?.[0]];
    if (!theirs || !ours || !isInFile(theirs) || !isInFile(ours) || theirs.path === ours.path) return [];
    const arrived = arrivals.of(ours);
    const started = arrived && arrivals.of(theirs, ours.version);
    return arrived && started && started.time <= arrived.time ? [arrived.time - started.time] : [];
  });
  const medianSeconds = times.sort((a, b) => a - b)[times.length >> 1];
  return medianSeconds === undefined ? undefined : { ...step, medianSeconds, versions: times.length };
}
