import type { Allowance } from '../../gate/finding.ts';
import { collect } from '../../lists/collect.ts';
import { rowsOf, violationsOf, type PairReport, type Report } from '../../report/model.ts';
import type { Replayed } from './replay.ts';

export interface EnvironmentCount {
  name: string;
  merges: number;
  blocked: number;
}

/** What one entry of `gate.allow` does. */
export interface AllowanceCount {
  entry: Allowance;
  isSet: boolean;
  /** If it is set, the merges that pass only because of it. If not, those that it would let pass. */
  merges: number;
}

const ALLOWANCES: Allowance[] = ['own-settings', 'rollbacks'];

/** The merges that wrote to each environment. Several pairs may end in one. */
export function countByEnvironment(merges: Replayed[]): EnvironmentCount[] {
  const isBlocked = (pair: PairReport) => pair.violations.length > 0 || rowsOf(pair).some(({ blocks }) => blocks);
  const nameOf = ({ label }: PairReport) => label;
  const written = reportsOf(merges).flatMap(({ pairs }) => {
    const touched = pairs.filter((pair) => rowsOf(pair).some(({ writes }) => writes));
    return collect(touched, nameOf);
  });
  return collect(written, ([pair]) => nameOf(pair)).map((same) => ({
    name: nameOf(same[0][0]),
    merges: same.length,
    blocked: same.filter((pairs) => pairs.some(isBlocked)).length,
  }));
}

export function countByAllowance(merges: Replayed[], allow: Allowance[]): AllowanceCount[] {
  return ALLOWANCES.map((entry) => {
    const hingesOnIt = (report: Report) => {
      const rows = report.pairs.flatMap(rowsOf);
      const blocksAnyway =
        violationsOf(report).length > 0 || rows.some((row) => row.blocks && row.wouldPassWith !== entry);
      return !blocksAnyway && rows.some(({ wouldPassWith }) => wouldPassWith === entry);
    };
    return { entry, isSet: allow.includes(entry), merges: reportsOf(merges).filter(hingesOnIt).length };
  });
}

function reportsOf(merges: Replayed[]): Report[] {
  return merges.flatMap((merge) => ('report' in merge ? [merge.report] : []));
}
