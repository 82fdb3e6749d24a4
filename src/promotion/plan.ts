import type { Review } from '../carry/review.ts';
import type { Steering } from '../carry/waiting/facts.ts';
import { canBeAskedFor } from '../carry/waiting/steering.ts';
import { isOfServices } from '../carry/wanted.ts';
import { healthOf } from '../config/health.ts';
import type { ConfiguredPair } from '../config/load.ts';
import type { Change } from '../delta/change.ts';
import type { FilePair } from '../delta/pairing.ts';
import { attempt, ConfigError, throwIfAny } from '../errors/errors.ts';
import { fingerprint } from '../formats/equal.ts';
import type { Commit, GitHistory } from '../history/log.ts';
import { collect } from '../lists/collect.ts';
import { zip } from '../lists/sequence.ts';
import type { Masker } from '../mask/masker.ts';
import { formatPath } from '../paths/path.ts';
import type { PlanOptions, PlanResult } from '../project/planning.ts';
import { record, warnOfShortHistory } from '../project/recording.ts';
import type { Project } from '../project/workspace.ts';
import { distinctWrites, writeFor } from '../project/writes.ts';
import { ReportBuilder } from '../report/builder.ts';
import type { HealthWait } from '../report/markdown/waits.ts';
import type { FileWrite } from '../snapshot/write.ts';
import { planBackport, planUpstream } from './backport.ts';
import { choicesIn, commitOf, componentsOf, partsOfId, requestsIn, waitingSince, type Choice } from './choices.ts';
import { provenPlanner, type Proven } from './health/proven.ts';
import type { HealthRecord } from './health/record.ts';
import { isLeftOut, type Memory } from './memory.ts';
import { nameOfContent, nameOfFacts, type Branches } from './names.ts';
import { PairPlanner, succeeded, type FilePlanner } from './planner.ts';
import { soakedPlanner } from './soak.ts';

/** Which pull request is meant. */
export interface Slated {
  /** For a backport, with its sides changed round. */
  pair: ConfiguredPair;
  component: string | undefined;
  branch: string;
  isBackport?: boolean;
}

/** What one promotion pull request should hold. */
export interface Promotion extends Slated {
  memory: Memory;
  /** What the plan does and leaves, for the pull request's body. */
  draft: ReportBuilder;
  writes: FileWrite[];
  carried: Choice[];
  declined: Choice[];
  /** What the source has changed since the state that has soaked, or that is healthy. */
  soaking: Choice[];
  /** What those changes wait for, where the config has `health`. */
  waits: HealthWait[];
  /** The reports that are pending again on a state which was healthy, and which it carries. */
  rechecks: HealthWait[];
  planner: PairPlanner;
  /** The changes of the source that it goes without, for whatever reason but that they always differed. */
  left: { file: FilePair; change: Change }[];
  /** Names the values that move. */
  plan: string;
  /** Names the bytes that are written. The branch is pushed when this changes. */
  content: string;
}

export interface Stalled extends Slated {
  error: Error;
}

export interface MemoryQuestion {
  branch: string;
  /** False if nothing could be written, so that a closed pull request does not matter. */
  matters: boolean;
  /** When the oldest change that could be declined was made. Undefined if there is none. */
  since: number | undefined;
}

export interface Planning extends Pick<PlanOptions, 'baselines' | 'only'> {
  project: Project;
  history: GitHistory;
  branches: Branches;
  /** Narrows each promotion to these. Empty for all. */
  services: string[];
  /** What people have said in the pull requests of each of some branches. */
  memoriesOf(questions: MemoryQuestion[]): Promise<Memory[]>;
  health: HealthRecord;
  /** Seconds since 1970. */
  now: number;
  masker: Masker;
}

/** Plans a pair with its history: one promotion, or one for each component, and its backport. An error stalls only its own. */
export async function planPromotions(planning: Planning, pair: ConfiguredPair): Promise<(Promotion | Stalled)[]> {
  const { project, history, baselines, only, branches, masker, services } = planning;
  const isWanted: Steering['isWanted'] =
    services.length > 0 ? (review, part) => isOfServices(services, review, part) : undefined;
  const { group, backport } = pair.promote;
  if (group === 'component' && !pair.destination.includes('*')) {
    throw new ConfigError(
      'config-invalid',
      `promote.group: component needs a * in the destination of ${pair.name}. Add one, or remove the option.`,
    );
  }
  const options = { history, baselines, only, format: 'changed' as const, steering: { isWanted } };
  const planner = new PairPlanner(project, pair, options);
  const { now } = planner;
  // A stalled component's secrets may recur in another's values.
  for (const { plan } of succeeded(now)) new ReportBuilder(masker).learn(plan);
  const slate = ({ bound }: FilePair): Slated => {
    const component = group === 'component' ? bound.join('/') : undefined;
    return { pair, component, branch: branches.of(pair, component) };
  };
  const promotions = await steered(planning, slate, planner, await offerOf(planning, planner));
  if (!backport || only || isWanted) return promotions;

  const reverse = { ...pair, label: pair.sourceName, sourceName: pair.label, destination: '.' };
  const slated = { pair: reverse, component: undefined, branch: branches.backportOf(pair), isBackport: true };
  const plan: FilePlanner = (wishes) => planBackport(pair, succeeded(now), masker, wishes?.declinedIn);
  return [...promotions, ...(await steered(planning, () => slated, planner, { plan }))];
}

/** The state of the source that a pair is promoted from. */
interface Offer extends Partial<Proven> {
  plan: FilePlanner;
  /** It may be older than the source as it is now. */
  isOlder?: boolean;
}

async function offerOf({ only, health, now }: Planning, planner: PairPlanner): Promise<Offer> {
  const { pair } = planner;
  const { soakSeconds } = pair.promote;
  if (!only && healthOf(pair, pair.sourceName).length > 0) {
    return { ...(await provenPlanner(planner, health, now)), isOlder: true };
  }
  const soaked = soakSeconds !== undefined && !only ? soakedPlanner(planner, now - soakSeconds) : undefined;
  return soaked ? { plan: soaked, isOlder: true } : { plan: (wishes) => planner.planNow(wishes) };
}

/** Plans what could go, asks each pull request what has been declined or asked for, and plans again. */
async function steered(
  planning: Planning,
  slate: (file: FilePair) => Slated,
  planner: PairPlanner,
  offer: Offer,
): Promise<(Promotion | Stalled)[]> {
  const byBranch = (results: PlanResult[]) =>
    new Map(collect(results, ({ file }) => slate(file).branch).map((some) => [slate(some[0].file).branch, some]));
  const [offered, newest] = [byBranch(offer.plan()), byBranch(offer.isOlder ? planner.now : [])];
  const drafts = [...new Map([...newest, ...offered])].map(([branch, [{ file }]]) => {
    const [results = [], later = []] = [offered.get(branch), newest.get(branch)];
    return { slated: slate(file), results, later, choices: choicesOf(results) };
  });
  const memories = await planning.memoriesOf(
    drafts.map(({ slated: { branch }, results, choices }) => ({
      branch,
      matters: succeeded(results).some(
        ({ plan, output, review }) => output !== plan.destination || review.parts.some(canBeAskedFor),
      ),
      since: choices.length > 0 ? waitingSince(choices) : undefined,
    })),
  );
  const groups = zip(drafts, memories).map(([{ slated, results, later, choices }, memory]) => {
    const declined = choices.filter((choice) => isLeftOut(memory, choice));
    const valueOf = ({ id }: Choice) => partsOfId(id).value;
    const values = new Set(choices.map(valueOf));
    const soaking = choicesOf(later).filter((choice) => !values.has(valueOf(choice)));
    const error = [...results, ...later].find((result) => 'error' in result)?.error;
    const waits = waitsAmong(soaking, offer.waits);
    const rechecks = waitsAmong(choices, offer.rechecks);
    return { error, slated, known: { memory, declined, soaking, waits, rechecks, planner } };
  });
  const ids = new Set(groups.flatMap(({ known }) => known.declined.map(({ id }) => id)));
  const declinedIn = (review: Review) => choicesIn(review).flatMap(({ id, parts }) => (ids.has(id) ? parts : []));
  const asked = new Set(groups.flatMap(({ known }) => [...known.memory.asked]));
  const askedIn = (review: Review) =>
    new Map(
      requestsIn(review).flatMap(({ id, parts }) => (asked.has(id) ? parts.map((part) => [part, id] as const) : [])),
    );
  const final = ids.size + asked.size > 0 ? byBranch(offer.plan({ declinedIn, askedIn })) : offered;
  const promotions: (Promotion | Stalled)[] = [];
  for (const { error, slated, known } of groups) {
    const results = final.get(slated.branch) ?? [];
    const made = error ?? (await attempt(() => describe(planning, { ...slated, ...known }, results)));
    promotions.push(made instanceof Error ? { ...slated, error: made } : made);
  }
  return promotions;
}

function waitsAmong(choices: Choice[], byComponent: Map<string, HealthWait[]> | undefined): HealthWait[] {
  return [...componentsOf(choices)].flatMap((component) => byComponent?.get(component) ?? []);
}

function choicesOf(results: PlanResult[]): Choice[] {
  return succeeded(results).flatMap(({ review }) => choicesIn(review));
}

function describe(
  { project, masker }: Planning,
  known: Slated & Pick<Promotion, 'memory' | 'declined' | 'soaking' | 'waits' | 'rechecks' | 'planner'>,
  results: PlanResult[],
): Promotion {
  const { pair, declined, soaking } = known;
  throwIfAny(results.flatMap((result) => ('error' in result ? [result.error] : [])));
  const own = succeeded(results);
  const upstream = known.isBackport ? own.flatMap((edited) => planUpstream(project, edited, masker)) : [];
  const planned = [...own, ...upstream];
  const draft = new ReportBuilder(masker);
  const report = draft.pair(pair);
  report.hasBaseline = pair.settings.baseline !== undefined;
  for (const file of planned) record(draft, pair, file);
  const unproven = new Set(known.waits.filter(({ state }) => state !== 'soaking').map(({ service }) => service));
  for (const { file, change } of soaking) {
    draft.addRow(pair, file, { ...change, kept: unproven.has(file.component ?? pair.label) ? 'unproven' : 'soaking' });
  }
  const carried = choicesOf(own);
  const box =
    (ticked: boolean) =>
    ({ file, change, id, likeness, isVersion, set }: Choice) => ({
      row: draft.change(file, change),
      id,
      likeness,
      isVersion,
      set,
      ticked,
    });
  const kept = own.flatMap(({ review }) => requestsIn(review));
  report.boxes = [...carried.map(box(true)), ...[...declined, ...kept].map(box(false))];

  const changes = planned.flatMap(({ file, plan }) => plan.changes.map((change) => ({ file, change })));
  warnOfShortHistory(draft, changes.filter(({ change }) => change.provenance?.truncated).length);
  const writes = distinctWrites(planned.flatMap((file) => writeFor(project.snapshot, pair, file) ?? []));
  const moves = changes
    .filter(({ change }) => !change.kept)
    .map(({ file, change: { scope, from, to } }) =>
      JSON.stringify([
        file.path,
        scope.document,
        formatPath(scope.path),
        fingerprint(from?.value),
        fingerprint(to?.value),
      ]),
    );
  const plan = nameOfFacts([...moves, ...writes.map(({ path }) => path)]);
  const left = changes.filter(({ change: { kept } }) => kept && kept !== 'standing');
  return { ...known, draft, writes, carried, left, plan, content: nameOfContent(writes) };
}

/** The newest of the source's commits whose changes a promotion carries. */
export function newestCommitOf({ carried, planner }: Promotion): Commit | undefined {
  const { log } = planner.history;
  const commits = carried.flatMap((choice) => commitOf(choice) ?? []);
  return commits.sort((a, b) => log.positionOf(a.id) - log.positionOf(b.id))[0];
}
