import type { Commit } from '../snapshot/history.ts';
import type { Node, Slot } from '../yaml/tree.ts';
import { align, crosses } from './align.ts';
import type { Provenance } from './change.ts';
import { select } from './cursor.ts';
import { matchDocuments } from './documents.ts';
import { equivalent } from './equivalent.ts';
import type { FileRules } from './rules.ts';
import { withoutSkipped, type Scope } from './scope.ts';

/** Both files at one moment; undefined where one did not exist. The source is transformed. */
export interface Moment {
  source: Slot[] | undefined;
  destination: Slot[] | undefined;
}

export interface Subject {
  scope: Scope;
  root: Slot;
  reorder?: boolean;
  /** A whole file or document came or went, so only its presence is compared. */
  presence: boolean;
}

interface Values {
  source: Node | undefined;
  destination: Node | undefined;
}

/** Follows one path back through history until the two sides agree on it. */
export class Trace {
  agreed = false;
  /** Newest first; the last is the agreement, once that is found. */
  private readonly seen: Values[] = [];
  private readonly commits: Pick<Provenance, 'source' | 'destination'> = {};
  private readonly followed: Record<keyof Values, Slot>;

  constructor(
    private readonly subject: Subject,
    private readonly rules: FileRules,
  ) {
    this.followed = { source: subject.root, destination: subject.root };
  }

  /** Takes the next older moment: the one just before `commit`. */
  stepBack(moment: Moment, commit?: Commit): void {
    if (this.agreed) return;
    const values = { source: this.valueIn(moment, 'source'), destination: this.valueIn(moment, 'destination') };
    for (const side of ['source', 'destination'] as const) {
      const moved = this.seen.length > 0 && !this.same(values[side], this.seen[0]![side]);
      if (moved && !(side in this.commits)) this.commits[side] = commit;
    }
    this.seen.push(values);
    this.agreed =
      moment.source !== undefined && moment.destination !== undefined && this.same(values.source, values.destination);
  }

  /** Whether the source has moved to this value since the two last agreed. */
  sourceHad(value: Node | undefined): boolean {
    const stripped = value && withoutSkipped(value, this.subject.scope);
    if (!this.agreed || this.same(stripped, this.seen.at(-1)!.source)) return false;
    return this.seen.some(({ source }) => this.same(source, stripped));
  }

  /** Whether the two sides differed at the first moment. */
  get differed(): boolean {
    return !this.agreed || this.seen.length > 1;
  }

  provenance(oldest: Commit | undefined, truncated: boolean): Provenance {
    const commits = { ...this.commits, source: 'source' in this.commits ? this.commits.source : oldest };
    if (!this.agreed) return { ...commits, origin: 'unknown', truncated };
    const followed = this.seen.every(({ destination }, at) =>
      this.seen.slice(at).some(({ source }) => this.same(source, destination)),
    );
    const sourceMoved = !this.same(this.seen[0]!.source, this.seen.at(-1)!.source);
    return { ...commits, origin: followed ? 'source' : sourceMoved ? 'both' : 'destination', truncated: false };
  }

  private valueIn(moment: Moment, side: keyof Values): Node | undefined {
    const documents = moment[side];
    if (!documents) return undefined;
    const { scope } = this.subject;
    const alone = scope.document === undefined;
    const document =
      documents[matchDocuments([this.followed[side]], documents, this.rules, { wholeFiles: alone })[0]?.[1] ?? -1];
    if (!document) return undefined;
    this.followed[side] = document;
    const value = select(document.value, scope.path)[0];
    return value && (this.subject.presence ? value : withoutSkipped(value, scope));
  }

  private same(a: Node | undefined, b: Node | undefined): boolean {
    const { scope, presence, reorder } = this.subject;
    if (presence) return !a === !b;
    if (reorder && a?.kind === 'list' && b?.kind === 'list') return !crosses(align(a.items, b.items, scope).links);
    return equivalent(a, b, scope);
  }
}
