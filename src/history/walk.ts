import type { Provenance } from '../delta/change.ts';
import { wantedDocuments, type FilePlan } from '../delta/plan.ts';
import { FileError, unlessThrown } from '../errors/errors.ts';
import { readContent } from '../formats/content.ts';
import type { Slot } from '../formats/tree.ts';
import { SIDES, type Side } from '../paths/side.ts';
import type { Commit, FileChange, GitHistory, Renamed } from './log.ts';
import { Trace } from './origin.ts';
import { olderNames } from './renames.ts';
import type { Moment, Subject } from './tracker.ts';

/** The questions about one pair of files. */
export interface TraceRequest {
  plan: FilePlan;
  path: string;
  /** Undefined where the source's name cannot be known. Then history is not read. */
  sourcePath: string | undefined;
  subjects: Subject[];
}

export interface TraceResult {
  trace: Trace;
  provenance: Provenance;
  /** How many commits that changed either file were read. */
  versions: number;
  /** Where history was left, if it was cut short: that commit's time, and whether a shallow clone ends there. */
  end?: { time: number; isShallow: boolean };
}

/** A commit that changed either file, with the blob that each changed side had before it. */
interface QueuedCommit {
  position: number;
  commit: Commit | undefined;
  /** The source's name in that commit. */
  sourcePath?: string;
  blobs: Partial<Record<Side, string | undefined>>;
}

/** No more of one pair of files is read than this many versions, nor parsed than this many bytes. */
export const MAX_VERSIONS = 500;
const MAX_BYTES = 64 * 2 ** 20;
const VERSIONS_AT_FIRST = 8;

/** Takes one pair of files back through its versions, and shows each to the traces of its subjects. */
export class Walk {
  /** The files' names in the oldest commit reached. */
  readonly paths: Record<Side, string>;
  private readonly traces: Map<Subject, Trace>;
  private readonly moment: Moment;
  private readonly sourcePaths = new Map<Commit | undefined, string | undefined>();
  private readonly broken = new Set<Side>();
  /** The source's commits before this position in the log are passed over. */
  private readonly sourceFrom: number;
  private queue: QueuedCommit[];
  private last: Commit | undefined;
  private versions = 0;
  private parsedBytes = 0;

  /** @param position the first commit of the log that is not queued yet */
  constructor(
    private readonly request: TraceRequest,
    { tip, sourceAt }: GitHistory,
    public position: number,
  ) {
    this.sourceFrom = sourceAt?.position ?? 0;
    const { plan, path, sourcePath, subjects } = request;
    const real = (file: string) => (tip.kind(file) ? tip.realPath(file) : file);
    this.paths = { source: real(sourcePath ?? path), destination: real(path) };
    this.traces = new Map(subjects.map((subject) => [subject, new Trace(subject, plan.rules)]));
    this.moment = { source: plan.source && plan.wanted, destination: plan.destination?.documents };
    this.showMoment();
    // The plan may be of the working tree, so the last commit is a moment too.
    const blobs = {
      source: (sourceAt?.snapshot ?? tip).objectId(this.paths.source),
      destination: tip.objectId(this.paths.destination),
    };
    this.queue = [{ position: -1, commit: undefined, blobs }];
  }

  get isOpen(): boolean {
    const anyFileLeft =
      this.versions === 0 || this.moment.source !== undefined || this.moment.destination !== undefined;
    return this.request.sourcePath !== undefined && !this.isExhausted && anyFileLeft && this.openTraces.length > 0;
  }

  get hasQueued(): boolean {
    return this.queue.length > 0 && this.isOpen;
  }

  private get isExhausted(): boolean {
    return this.versions >= MAX_VERSIONS || this.parsedBytes >= MAX_BYTES;
  }

  /** Most subjects agree within a few versions, so blobs are fetched in growing rounds. */
  private get roundSize(): number {
    return VERSIONS_AT_FIRST + 2 * this.versions;
  }

  private get openTraces(): Trace[] {
    return [...this.traces.values()].filter((trace) => trace.isOpen);
  }

  /** Says that every commit from this time on has been read. */
  passTime(time: number): void {
    for (const trace of this.traces.values()) trace.passTime(time);
  }

  /** Queues the commits from this walk's position up to `end` that changed its files. */
  enqueue(changesByPath: Map<string, FileChange[]>, end: number): void {
    const steps = new Map<number, QueuedCommit>();
    for (const side of SIDES) {
      for (const { position, commit, before } of changesByPath.get(this.paths[side]) ?? []) {
        if (position < this.position || (side === 'source' && position < this.sourceFrom)) continue;
        const blobs = { ...steps.get(position)?.blobs, [side]: before };
        steps.set(position, { position, commit, sourcePath: this.paths.source, blobs });
      }
    }
    this.queue = this.queue.concat([...steps.values()].sort((a, b) => a.position - b.position));
    this.position = end;
  }

  /** The positions of those among the next steps that added a file, and so may have renamed it. */
  nextAdditions(): number[] {
    return this.next().flatMap((step) => (addedSides(step).length > 0 ? [step.position] : []));
  }

  /** At the first rename among the next steps, takes on the older name. What was queued beyond it is void. */
  followRenames(renames: Map<number, Map<string, Renamed>>): void {
    for (const [at, step] of this.next().entries()) {
      const older = olderNames(this.paths, addedSides(step), renames.get(step.position));
      if (!older.source && !older.destination) continue;
      const blobs = { ...step.blobs };
      for (const side of SIDES) {
        const renamed = older[side];
        if (renamed) [this.paths[side], blobs[side]] = [renamed.path, renamed.blob];
      }
      this.queue = [...this.queue.slice(0, at), { ...step, blobs }];
      this.position = step.position + 1;
      return;
    }
  }

  nextBlobs(): string[] {
    return this.next().flatMap(({ blobs }) => Object.values(blobs).filter((id) => id !== undefined));
  }

  advance(contents: Map<string, Buffer>): void {
    for (const { commit, sourcePath, blobs } of this.queue.splice(0, this.roundSize)) {
      if (!this.isOpen) return;
      this.sourcePaths.set(commit, sourcePath);
      const wasBroken = this.broken.size > 0;
      for (const side of SIDES) if (side in blobs) this.read(side, contents.get(blobs[side] ?? ''));
      if (commit) this.versions++;
      // A version that cannot be read says nothing, so a change is put down to the commit that mended it.
      if (!wasBroken) this.last = commit;
      if (this.broken.size === 0) this.showMoment();
    }
  }

  /** @param edge where the log was left, if some walk was still open there */
  results(edge?: { oldest: Commit | undefined; isRoot: boolean; isShallow: boolean }): [Subject, TraceResult][] {
    const { isOpen, versions } = this;
    const truncated = this.isExhausted || (isOpen && !edge?.isRoot);
    const oldest = isOpen ? edge?.oldest : this.last;
    const end = truncated && oldest ? { time: oldest.time, isShallow: isOpen && edge?.isShallow === true } : undefined;
    return [...this.traces].map(([subject, trace]) => {
      const provenance = trace.provenance(oldest, truncated);
      provenance.sourcePath = this.sourcePaths.get(provenance.source);
      return [subject, { trace, provenance, versions, end }];
    });
  }

  private next(): QueuedCommit[] {
    return this.isOpen ? this.queue.slice(0, this.roundSize) : [];
  }

  private showMoment(): void {
    for (const trace of this.traces.values()) trace.stepBack(this.moment, this.last);
  }

  /** Puts a side's older version into the moment. */
  private read(side: Side, bytes: Buffer | undefined): void {
    this.broken.delete(side);
    this.moment[side] = bytes && (this.planned(side, bytes) ?? this.parse(side, bytes));
  }

  /** The plan's own documents, if this is the version that it was made from. Mostly the last commit's is. */
  private planned(side: Side, bytes: Buffer): Slot[] | undefined {
    const { plan } = this.request;
    if (!plan[side]?.bytes.equals(bytes)) return undefined;
    return side === 'source' ? plan.wanted : plan.destination?.documents;
  }

  private parse(side: Side, bytes: Buffer): Slot[] {
    this.parsedBytes += bytes.length;
    // The file is read as the kind that it is now, whatever it was called then.
    const { path, sourcePath = path, plan } = this.request;
    const documents = unlessThrown(FileError, () => {
      const content = readContent(side === 'source' ? sourcePath : path, bytes);
      return side === 'source' ? wantedDocuments(content, plan.rules) : content.documents;
    });
    if (!documents) this.broken.add(side);
    return documents ?? [];
  }
}

function addedSides({ commit, blobs }: QueuedCommit): Side[] {
  return commit ? SIDES.filter((side) => side in blobs && blobs[side] === undefined) : [];
}
