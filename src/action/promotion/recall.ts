import { lastClosedProposals, type Proposal } from '../../github/proposals.ts';
import { readSection } from '../../promotion/body.ts';
import { blankMemory, memoryOf, type Memory } from '../../promotion/memory.ts';
import type { Promotion } from '../../promotion/plan.ts';
import type { Job } from '../job.ts';
import { isOwnCommit, type Base } from './branch-state.ts';

/** A branch's pull request, and what people have said there. */
export interface Recalled {
  open: Proposal | undefined;
  /** The newest closed one, if none is open. */
  last: Proposal | undefined;
  memory: Memory;
}

export type PlacedPromotion = Promotion & Recalled;

/** Finds what is remembered for each branch. */
export class Recall {
  private inherited: Promise<Memory> | undefined;
  private readonly known = new Map<string, Recalled>();

  /** @param open the open pull requests into the base branch */
  constructor(
    private readonly job: Job,
    private readonly base: Base,
    readonly open: Proposal[],
  ) {}

  /** @param onlyOpen saves a request where nothing could be declined */
  async memoryOf(branch: string, { onlyOpen = false } = {}): Promise<Memory> {
    const recalled = await this.read(branch, onlyOpen);
    this.known.set(branch, recalled);
    return recalled.memory;
  }

  /** A promotion with the pull requests that its memory was read from. */
  withPulls(promotion: Promotion): PlacedPromotion {
    const { open, last } = this.known.get(promotion.branch) ?? {};
    return { ...promotion, open, last };
  }

  private async read(branch: string, onlyOpen: boolean): Promise<Recalled> {
    const open = this.open.find((proposal) => proposal.branch === branch);
    if (!open && onlyOpen) return { open, last: undefined, memory: blankMemory() };
    const [last] = await lastClosedProposals(this.job.github, this.base.branch, branch);
    if (open) return { open, last: undefined, memory: memoryOfOpen(open, last) };
    return { open, last, memory: last ? await this.memoryOfClosed(last) : await (this.inherited ??= this.inherit()) };
  }

  /** Nothing was taken out of a pull request that merged as envdelta made it. */
  private async memoryOfClosed(last: Proposal): Promise<Memory> {
    const memory = memoryOf(last);
    const isUnedited = memory.merged.size > 0 && (await isOwnCommit(this.job, last.head, this.base));
    return isUnedited ? { ...memory, merged: new Set() } : memory;
  }

  /** A pair that is renamed or regrouped gets new branches. A change's id does not depend on those, so what was declined stays so. */
  private async inherit(): Promise<Memory> {
    const all = [...this.open, ...(await lastClosedProposals(this.job.github, this.base.branch))];
    const ours = all.filter(({ branch, body }) => branch.startsWith('envdelta/') && readSection(body));
    const latest = new Map(ours.toReversed().map((proposal) => [proposal.branch, proposal]));
    const declined = [...latest.values()].flatMap((proposal) => [...memoryOf(proposal).declined]);
    return { ...blankMemory(), declined: new Set(declined.filter((id) => id.includes('.'))) };
  }
}

/** An older pull request that is reopened must not bring back what was declined in a newer one. */
function memoryOfOpen(open: Proposal, last: Proposal | undefined): Memory {
  const memory = memoryOf(open);
  const since = last && last.number > open.number ? [...memoryOf(last).declined] : [];
  return { ...memory, declined: new Set([...memory.declined, ...since.filter((id) => !memory.ticked.has(id))]) };
}
