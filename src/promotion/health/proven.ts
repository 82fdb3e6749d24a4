import type { State } from '../../history/states.ts';
import { collect } from '../../lists/collect.ts';
import type { HealthWait } from '../../report/markdown/waits.ts';
import { succeeded, type FilePlanner, type PairPlanner } from '../planner.ts';
import { MOST_STEPS_BACK, olderPlan } from '../soak.ts';
import type { Chart, HealthRecord } from './record.ts';

/** A plan from each component's newest healthy state. */
export interface Proven {
  plan: FilePlanner;
  /** By component: what its newest state waits for. */
  waits: Map<string, HealthWait[]>;
  /** By component: the reports that are pending again on the state which is planned from. */
  rechecks: Map<string, HealthWait[]>;
}

interface Contender {
  component: string;
  chart: Chart;
  /** States that began at this position or later are ruled out. */
  before: number;
}

/** A component that has nothing to carry is not asked about. One with no healthy state is left out. */
export async function provenPlanner(planner: PairPlanner, record: HealthRecord, now: number): Promise<Proven> {
  const soak = planner.pair.promote.soakSeconds ?? 0;
  const moving = succeeded(planner.now).filter(({ plan, output }) => output !== plan.destination);
  const asked = new Set(moving.map(({ file }) => file.component ?? ''));
  const current = new Set(planner.now.map(({ file }) => file.component ?? '').filter((name) => !asked.has(name)));
  const plans: FilePlanner[] = [(wishes) => planner.planNow(wishes, current)];
  const [waits, rechecks] = [new Map<string, HealthWait[]>(), new Map<string, HealthWait[]>()];

  let candidates = [...asked].flatMap((component): Contender[] => {
    const chart = record.chartOf(planner, 'source', component);
    return chart ? [{ component, chart, before: -1 }] : [];
  });
  for (const { component, chart } of candidates) waits.set(component, await waitsOfNewest(chart, soak, now));
  for (let step = 0; step < MOST_STEPS_BACK && candidates.length > 0; step++) {
    const chosen = [];
    for (const candidate of candidates) {
      const found = await newestHealthy(candidate, soak > 0 ? now - soak : Infinity);
      if (found) chosen.push({ ...candidate, position: found.state.newest });
      rechecks.set(candidate.component, found?.pending ?? []);
    }
    candidates = [];
    for (const together of collect(chosen, ({ position }) => String(position))) {
      const names = together.map(({ component }) => component);
      if (together[0].position === 0) {
        for (const name of names) current.add(name);
        continue;
      }
      const older = olderPlan(planner, together[0].position, new Set(names));
      if (!older) continue;
      const { plan, withdrawn } = older;
      plans.push((wishes) => plan(wishes).filter(({ file }) => !withdrawn.has(file.component ?? '')));
      for (const candidate of together) {
        const before = withdrawn.get(candidate.component);
        if (before !== undefined) candidates.push({ ...candidate, before });
      }
    }
  }
  const inOrder = (wishes: Parameters<FilePlanner>[0]) =>
    plans.flatMap((plan) => plan(wishes)).sort((a, b) => (a.file.name < b.file.name ? -1 : 1));
  return { plan: inOrder, waits, rechecks };
}

/** @param cutoff it must have been healthy by this time */
async function newestHealthy(
  { chart, before }: Contender,
  cutoff: number,
): Promise<{ state: State; pending: HealthWait[] } | undefined> {
  for (const state of chart.states.filter(({ newest }) => newest > before)) {
    const diagnosis = await chart.diagnosisOf(state);
    const { healthySince } = diagnosis;
    if (healthySince !== undefined && healthySince <= cutoff) {
      return { state, pending: chart.waitsOf(state, diagnosis) };
    }
  }
  return undefined;
}

async function waitsOfNewest(chart: Chart, soak: number, now: number): Promise<HealthWait[]> {
  const { service, environment, states } = chart;
  const diagnosis = await chart.diagnosisOf(states[0]!);
  const { lacks, healthySince: since = now } = diagnosis;
  if (lacks.length > 0) return chart.waitsOf(states[0]!, diagnosis);
  return soak > 0 && since + soak > now ? [{ service, environment, state: 'soaking', since, until: since + soak }] : [];
}
