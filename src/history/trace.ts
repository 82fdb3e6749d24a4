import type { Provenance } from '../delta/change.ts';
import { readContent, type Content } from '../delta/content.ts';
import { wantedDocuments, type FilePlan } from '../delta/plan.ts';
import { FileError } from '../errors/errors.ts';
import type { Git } from '../snapshot/git.ts';
import type { RevisionSnapshot } from '../snapshot/revision.ts';
import type { Slot } from '../yaml/tree.ts';
import { CommitLog, type Commit } from './log.ts';
import { Trace, type Moment, type Subject } from './origin.ts';

export interface GitHistory {
  git: Git;
  /** The commit that history is read back from. */
  tip: RevisionSnapshot;
  deepen?: (commit: string, depth: number) => void;
}

export interface TraceRequest {
  plan: FilePlan;
  path: string;
  sourcePath: string | undefined;
  subjects: Subject[];
}

export interface TraceResult {
  trace: Trace;
  provenance: Provenance;
  /** How many commits that changed either file were read. */
  versions: number;
}

/** No more of one pair of files is read than this many versions, or this many bytes. */
export const MAX_VERSIONS = 500;
const MAX_BYTES = 32 * 2 ** 20;
const VERSIONS_AT_FIRST = 8;

type SideName = keyof Moment;

/** Follows every subject back until its two sides agree. All files share each git process. */
export function traceOrigins({ git, tip, deepen }: GitHistory, requests: TraceRequest[]): TraceResult[][] {
  const walks = requests.map((request) => new Walk(request, tip));
  const log = new CommitLog(git, tip.commit, deepen);
  for (let open = walks.filter((walk) => walk.open); open.length > 0; open = open.filter((walk) => walk.open)) {
    const steps = log.next(open.flatMap((walk) => Object.values(walk.paths)));
    if (!steps) break;
    const byPath = new Map<string, Walk[]>();
    for (const walk of open) {
      for (const path of Object.values(walk.paths)) byPath.set(path, [...(byPath.get(path) ?? []), walk]);
    }
    for (const { commit, before } of steps) {
      for (const walk of new Set([...before.keys()].flatMap((path) => byPath.get(path) ?? []))) {
        walk.enqueue(commit, before);
      }
    }
    // Most paths agree within a few versions, so blobs are fetched in growing rounds.
    for (let count = VERSIONS_AT_FIRST; open.some((walk) => walk.hasQueued); count *= 3) {
      const blobs = git.blobs(open.flatMap((walk) => walk.nextObjects(count)));
      for (const walk of open) walk.advance(count, blobs);
    }
  }
  return walks.map((walk) => walk.answers(log));
}

class Walk {
  readonly paths: Record<SideName, string>;
  private readonly traces: Trace[];
  private readonly queue: { commit: Commit | undefined; objects: Partial<Record<SideName, string | undefined>> }[] = [];
  private readonly moment: Moment;
  private readonly broken = new Set<SideName>();
  private last: Commit | undefined;
  private versions = 0;
  private bytes = 0;

  constructor(
    private readonly request: TraceRequest,
    tip: RevisionSnapshot,
  ) {
    const { plan, path, sourcePath, subjects } = request;
    const real = (file: string) => (tip.kind(file) ? tip.realPath(file) : file);
    this.paths = { source: real(sourcePath ?? path), destination: real(path) };
    this.traces = subjects.map((subject) => new Trace(subject, plan.rules));
    this.moment = { source: plan.source && plan.wanted, destination: plan.destination?.documents };
    for (const trace of this.traces) trace.stepBack(this.moment);
    // The plan may be of the working tree, so the last commit is a moment too.
    this.queue.push({
      commit: undefined,
      objects: { source: tip.objectId(this.paths.source), destination: tip.objectId(this.paths.destination) },
    });
  }

  get open(): boolean {
    return (
      this.request.sourcePath !== undefined &&
      !this.exhausted &&
      this.traces.some((trace) => !trace.agreed) &&
      (this.versions === 0 || this.moment.source !== undefined || this.moment.destination !== undefined)
    );
  }

  get hasQueued(): boolean {
    return this.open && this.queue.length > 0;
  }

  private get exhausted(): boolean {
    return this.versions >= MAX_VERSIONS || this.bytes >= MAX_BYTES;
  }

  enqueue(commit: Commit, before: Map<string, string | undefined>): void {
    const sides = (['source', 'destination'] as const).filter((side) => before.has(this.paths[side]));
    this.queue.push({ commit, objects: Object.fromEntries(sides.map((side) => [side, before.get(this.paths[side])])) });
  }

  nextObjects(count: number): string[] {
    return this.open
      ? this.queue.slice(0, count).flatMap(({ objects }) => Object.values(objects).filter((id) => id !== undefined))
      : [];
  }

  advance(count: number, blobs: Map<string, Buffer>): void {
    for (const { commit, objects } of this.queue.splice(0, count)) {
      if (!this.open) return;
      const wasBroken = this.broken.size > 0;
      for (const [side, id] of Object.entries(objects) as [SideName, string | undefined][]) {
        this.moment[side] = this.read(side, id === undefined ? undefined : blobs.get(id));
      }
      if (commit) this.versions++;
      // A version that cannot be read says nothing, so a change is put down to the commit that mended it.
      if (!wasBroken) this.last = commit;
      if (this.broken.size === 0) for (const trace of this.traces) trace.stepBack(this.moment, this.last);
    }
  }

  answers(log: CommitLog): TraceResult[] {
    const truncated = this.exhausted || (this.open && !log.complete);
    return this.traces.map((trace) => ({
      trace,
      provenance: trace.provenance(this.open ? log.oldest : this.last, truncated),
      versions: this.versions,
    }));
  }

  private read(side: SideName, bytes: Buffer | undefined): Slot[] | undefined {
    this.broken.delete(side);
    if (!bytes) return undefined;
    this.bytes += bytes.length;
    try {
      const content: Content = readContent(this.paths[side], bytes);
      return side === 'source' ? wantedDocuments(content, this.request.plan.rules) : content.documents;
    } catch (error) {
      if (!(error instanceof FileError)) throw error;
      this.broken.add(side);
      return [];
    }
  }
}
