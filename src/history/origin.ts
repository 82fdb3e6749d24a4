import type { Commit } from './log.ts';
import type { Node, Slot } from '../yaml/tree.ts';
import { align, crosses } from '../delta/align.ts';
import type { Provenance } from '../delta/change.ts';
import { select } from '../delta/cursor.ts';
import { matchDocuments } from '../delta/documents.ts';
import { equivalent } from '../delta/equivalent.ts';
import type { FileRules } from '../delta/rules.ts';
import { withoutSkipped, type ItemPlace, type Scope } from '../delta/scope.ts';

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

type Side = keyof Moment;
type Values = Record<Side, Node | undefined>;

/** Follows one path back through history until the two sides agree on it. */
export class Trace {
  agreed = false;
  /** Newest first; the last is the agreement, once that is found. */
  private readonly seen: Values[] = [];
  private readonly commits: Pick<Provenance, Side> = {};
  /** Where the document, and each item that has no identity, was last seen on each side. */
  private readonly followed: Record<Side, { document: Slot; items: Map<Scope, ItemPlace> }>;
  private oneSided?: boolean;

  constructor(
    private readonly subject: Subject,
    private readonly rules: FileRules,
  ) {
    const start = () => ({ document: subject.root, items: new Map<Scope, ItemPlace>() });
    this.followed = { source: start(), destination: start() };
  }

  /** Takes the next older moment: the one just before `commit`. */
  stepBack(moment: Moment, commit?: Commit): void {
    if (this.agreed) return;
    const bothExist = moment.source !== undefined && moment.destination !== undefined;
    this.oneSided ??= !bothExist;
    const values = { source: this.valueIn(moment, 'source'), destination: this.valueIn(moment, 'destination') };
    for (const side of ['source', 'destination'] as const) {
      const moved = this.seen.length > 0 && !this.same(values[side], this.seen[0]![side]);
      if (moved && !(side in this.commits)) this.commits[side] = commit;
    }
    // A file that was missing for a while says nothing about its values.
    if (!bothExist && !this.oneSided) return;
    this.seen.push(values);
    // For a file that only one side has, the time before either had it is an agreement too.
    this.agreed = bothExist ? this.same(values.source, values.destination) : !moment.source && !moment.destination;
  }

  /** Whether the source has moved to this value since the two last agreed or, if they never did, since it had the destination's. */
  sourceHad(value: Node | undefined): boolean {
    const stripped = value && withoutSkipped(value, this.subject.scope);
    const since = this.agreed
      ? this.seen.length - 1
      : this.seen.findIndex(({ source }) => this.same(source, this.seen[0]!.destination));
    if (since < 0 || this.same(stripped, this.seen[since]!.source)) return false;
    return this.seen.slice(0, since).some(({ source }) => this.same(source, stripped));
  }

  provenance(oldest: Commit | undefined, truncated: boolean): Provenance {
    const commits = { ...this.commits, source: 'source' in this.commits ? this.commits.source : oldest };
    if (!this.agreed) return { ...commits, origin: 'unknown', truncated };
    const sourceMoved = !this.same(this.seen[0]!.source, this.seen.at(-1)!.source);
    return {
      ...commits,
      origin: this.onlyFollowed() ? 'source' : sourceMoved ? 'both' : 'destination',
      truncated: false,
    };
  }

  /** Whether the destination took only values that the source had, and in the source's order: going back is a rollback. */
  private onlyFollowed(): boolean {
    let reached = this.seen.length - 1;
    for (let at = reached; at >= 0; at--) {
      while (reached >= at && !this.same(this.seen[reached]!.source, this.seen[at]!.destination)) reached--;
      if (reached < at) return false;
    }
    return true;
  }

  private valueIn(moment: Moment, side: Side): Node | undefined {
    const { scope, presence } = this.subject;
    const followed = this.followed[side];
    const documents = moment[side] ?? [];
    const links = matchDocuments([followed.document], documents, this.rules, {
      wholeFiles: scope.document === undefined,
    });
    const document = documents[links[0]?.[1] ?? -1];
    if (!document) return undefined;
    followed.document = document;
    const value = locate(document.value, scope, followed.items);
    return value && (presence ? value : withoutSkipped(value, scope));
  }

  private same(a: Node | undefined, b: Node | undefined): boolean {
    const { scope, presence, reorder } = this.subject;
    if (presence) return !a === !b;
    if (reorder && a?.kind === 'list' && b?.kind === 'list') return !crosses(align(a.items, b.items, scope).links);
    return equivalent(a, b, scope);
  }
}

/** The value at a scope in another version of its document. An index can shift, so such an item is found by aligning the lists. */
function locate(root: Node, scope: Scope, known: Map<Scope, ItemPlace>): Node | undefined {
  const { parent, segment, place } = scope;
  if (!parent) return root;
  const container = locate(root, parent, known);
  if (!container || !place || segment!.kind !== 'index') return container && select(container, [segment!])[0];
  if (container.kind !== 'list') return undefined;
  const last = known.get(scope) ?? place;
  const index = align(last.items, container.items, parent).links.find(([i]) => i === last.index)?.[1];
  if (index === undefined) return undefined;
  known.set(scope, { items: container.items, index });
  return container.items[index]!.value;
}
