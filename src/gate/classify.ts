import { align, dependsOnOrder, findIdentity, isScalarList, itemSegment } from '../delta/align.ts';
import type { Provenance } from '../delta/change.ts';
import { clearText } from '../delta/held.ts';
import { documentLabel, documentScope, isSealedSecret, matchDocuments } from '../delta/documents.ts';
import { equivalent } from '../delta/equivalent.ts';
import type { FilePlan } from '../delta/plan.ts';
import type { Accepted } from '../delta/rules.ts';
import { Scope, withoutSkipped } from '../delta/scope.ts';
import { isNull, type Node, type Slot } from '../yaml/tree.ts';
import { lineUp, mapVersions, type Column, type Versions } from './rows.ts';

export type Status =
  'promoted' | 'pending' | 'resolved' | 'local' | 'drift' | 'overwrite' | 'accepted' | 'existing' | 'policy';

export interface Finding extends Versions {
  status: Status;
  /** The pull request changes the destination here. */
  writes: boolean;
  scope: Scope;
  root: Slot | undefined;
  /** The nearest place in the destination at the head. */
  near: Slot | undefined;
  reorder?: boolean;
  /** The new thing that this is a part of, as one finding. */
  addition?: Finding;
  accepted?: Accepted;
  provenance?: Provenance;
}

interface Context {
  root: Slot;
  near: Slot | undefined;
  /** Inside something that the pull request adds: whatever differs from the source is its doing. */
  fresh?: Finding;
  /** Inside something that the source has no counterpart for: no change here is a promotion. */
  orphan?: boolean;
  accepted?: Accepted;
}

/** Gives each path of one file its status, from the plans at the base and at the head. */
export function classifyFile(base: FilePlan, head: FilePlan): Finding[] {
  const { rules } = head;
  const whole = {
    scope: Scope.root(rules.compare),
    root: undefined,
    near: undefined,
    before: undefined,
    after: undefined,
    wanted: undefined,
    wantedBefore: undefined,
  };
  const [before, after] = [base.destination, head.destination];
  if (before?.encrypted || after?.encrypted) {
    if (before && after && sameDocuments(before.documents, after.documents, whole.scope)) return [];
    // Encryption must not be a way around the gate: what stands in clear text is not the secret.
    const stillSecret =
      [before, after].every((content) => !content || content.encrypted) && clearText(before) === clearText(after);
    return [
      {
        ...whole,
        before: before?.documents[0],
        after: after?.documents[0],
        status: stillSecret ? 'local' : 'drift',
        writes: true,
      },
    ];
  }

  const lists = {
    before: before?.documents ?? [],
    after: after?.documents ?? [],
    wantedBefore: wantedBy(base),
    wanted: wantedBy(head),
  };
  const rows = lineUp(lists, (a, b, wholeFiles) => matchDocuments(a, b, rules, { wholeFiles }));
  const classifier = new Classifier();
  for (const row of rows) {
    const column = (['after', 'before', 'wanted', 'wantedBefore'] as const).find((name) => row[name])!;
    const root = row[column]!;
    const scope = documentScope(root, rows.length > 1 ? documentLabel(root, lists[column]) : undefined, rules);
    const isExtra = (plan: FilePlan, slot: Slot | undefined) => slot !== undefined && plan.extra.includes(slot);
    const wrote = !equivalent(row.before?.value, row.after?.value, scope);
    if (isExtra(head, row.after) && !wrote) continue;
    if (!row.wanted && !row.before !== !row.after && isSealedSecret(root)) {
      classifier.findings.push({ ...row, status: 'local', writes: true, scope, root, near: row.after });
    } else {
      classifier.visit(row, scope, {
        root,
        near: row.after,
        orphan: wrote && !row.wanted && (isExtra(base, row.before) || row.after !== undefined),
      });
    }
  }
  if (classifier.findings.length > 0 || !before === !after) return classifier.findings;
  // A file with nothing in it came or went.
  const follows = !head.source === !after && (after !== undefined || base.action !== 'destinationOnly');
  return [{ ...whole, status: follows ? 'promoted' : 'drift', writes: true }];
}

function wantedBy(plan: FilePlan): Slot[] {
  if (plan.source?.encrypted) return [];
  return plan.action === 'held' ? plan.wanted : plan.target.filter((document) => !plan.extra.includes(document));
}

function sameDocuments(a: Slot[], b: Slot[], scope: Scope): boolean {
  return a.length === b.length && a.every((slot, at) => equivalent(slot.value, b[at]!.value, scope));
}

class Classifier {
  readonly findings: Finding[] = [];

  visit(row: Versions, scope: Scope, outer: Context): void {
    const { before, after, wantedBefore, wanted } = mapVersions(row, (slot) => slot?.value);
    const wrote = !equivalent(before, after, scope);
    const gap = !equivalent(after, wanted, scope);
    const quiet = outer.fresh
      ? !gap
      : !wrote && (outer.orphan === true || (!gap && equivalent(before, wantedBefore, scope)));
    if (quiet) return;
    const context = { ...outer, near: row.after ?? outer.near, accepted: outer.accepted ?? scope.accepting(after) };
    const emit = (status: Status) => this.emit(row, scope, context, status, wrote || outer.fresh !== undefined);
    if (scope.skipped && (!gap || outer.orphan)) return wrote ? emit('local') : undefined;

    const isOwn = (node: Node | undefined) => !node || isNull(node) || withoutSkipped(node, scope) === undefined;
    const onlyOwn = wrote && scope.skipsBelow && isOwn(before) && isOwn(after) && (!gap || outer.orphan === true);
    const shaped = (other: Node | undefined) =>
      canDescend(after, other) && (after?.kind === 'map' || !isScalarList(after, other));
    if (wrote && shaped(before)) {
      return this.descend(row, scope, { ...context, orphan: context.orphan || !canDescend(after, wanted) }, after!);
    }
    if (gap && !context.orphan && shaped(wanted)) {
      const {
        root,
        near,
        fresh = wrote ? { ...row, status: 'drift' as const, writes: true, scope, root, near } : undefined,
      } = context;
      return this.descend(row, scope, { ...context, fresh }, after!);
    }
    if (!wrote && !gap && shaped(wantedBefore)) return this.descend(row, scope, context, after!);
    const container = [after, before].find((node) => node?.kind === 'map');
    if (onlyOwn && container && scope.parent) return this.descend(row, scope, context, container);

    if (!wrote && !context.fresh) {
      return emit(!gap ? 'resolved' : equivalent(wantedBefore, wanted, scope) ? 'existing' : 'pending');
    }
    if (gap || context.orphan) return emit(onlyOwn && scope.parent ? 'local' : 'drift');
    const [oldShared, shared] = [before, after].map((node) => node && withoutSkipped(node, scope));
    if (scope.parent && equivalent(oldShared, shared, scope)) return emit('local');
    // Skipped values cannot stand in for a value that the source has.
    emit(after && !shared && oldShared && scope.parent ? 'drift' : 'promoted');
  }

  private descend(row: Versions, scope: Scope, context: Context, model: Node): void {
    if (model.kind === 'list') return this.list(row, scope, context);
    const maps = mapVersions(row, (slot) => (slot?.value.kind === 'map' ? slot.value.entries : undefined));
    const keys = new Set(
      [maps.after, maps.before, maps.wanted, maps.wantedBefore].flatMap((map) => [...(map?.keys() ?? [])]),
    );
    for (const key of keys) {
      this.visit(
        mapVersions(maps, (map) => map?.get(key)),
        scope.key(key),
        context,
      );
    }
  }

  private list(list: Versions, scope: Scope, context: Context): void {
    const lists = mapVersions(list, (slot) => (slot?.value.kind === 'list' ? slot.value.items : []));
    const rows = lineUp(lists, (a, b) => align(a, b, scope).links);
    const positions = mapVersions(lists, (items) => new Map(items.map((item, at) => [item, at])));
    const place = (row: Versions, column: Column) => (row[column] && positions[column].get(row[column])) ?? -1;
    const keys =
      findIdentity(lists.after, lists.wanted, scope) ??
      (lists.after.length + lists.wanted.length === 0 ? findIdentity(lists.before, [], scope) : undefined);
    const shared: Versions[] = [];
    for (const row of rows) {
      const column = (['after', 'before', 'wanted', 'wantedBefore'] as const).find((name) => row[name])!;
      const [item, index] = [row[column]!.value, place(row, column)];
      const inner = scope.item(index, [item, row.wanted?.value], itemSegment(item, index, keys), lists[column]);
      // Editing an item so that a skipPath filter matches it must not hide the edit.
      const slipsUnder =
        row.before &&
        row.after &&
        inner.skipCount > scope.item(index, [row.before.value, row.wantedBefore?.value]).skipCount;
      if (slipsUnder && !equivalent(row.before!.value, item, inner)) {
        this.emit(row, inner, { ...context, near: row.after }, 'drift', true);
      } else this.visit(row, inner, context);
      if (!inner.skipped) shared.push(row);
    }
    const ordered =
      dependsOnOrder([lists.before, lists.after, lists.wanted], scope) || (!keys && !scope.has('unordered'));
    if (ordered) this.order(list, scope, context, shared, place);
  }

  private order(
    list: Versions,
    scope: Scope,
    context: Context,
    rows: Versions[],
    place: (row: Versions, column: Column) => number,
  ): void {
    const crossed = (a: Column, b: Column, among = rows) => {
      const inOrder = among.filter((row) => row[a] && row[b]).sort((x, y) => place(x, a) - place(y, a));
      return inOrder.some((row, at) => at > 0 && place(row, b) < place(inOrder[at - 1]!, b));
    };
    const gap = crossed('after', 'wanted');
    const isMisplaced = (added: Versions) => rows.some((other) => crossed('after', 'wanted', [added, other]));
    const wrote =
      crossed('before', 'after') || (gap && rows.some((row) => row.after && !row.before && isMisplaced(row)));
    const hadGap = crossed('before', 'wantedBefore');
    const emit = (status: Status) => this.emit(list, scope, context, status, wrote, true);
    if (wrote) emit(gap || context.orphan ? 'drift' : 'promoted');
    else if (gap) emit(hadGap && !crossed('wantedBefore', 'wanted') ? 'existing' : 'pending');
    else if (
      hadGap &&
      !crossed(
        'before',
        'wantedBefore',
        rows.filter((row) => !row.after),
      )
    ) {
      emit('resolved');
    }
  }

  private emit(
    row: Versions,
    scope: Scope,
    { root, near, accepted, fresh }: Context,
    found: Status,
    writes: boolean,
    reorder?: boolean,
  ): void {
    const isAccepted = accepted && (found === 'drift' || found === 'pending' || found === 'existing');
    this.findings.push({
      ...row,
      status: isAccepted ? 'accepted' : found,
      writes,
      scope,
      root,
      near,
      reorder,
      addition: fresh,
      ...(isAccepted && { accepted }),
    });
  }
}

function canDescend(node: Node | undefined, other: Node | undefined): boolean {
  return node !== undefined && node.kind !== 'scalar' && node.kind === other?.kind && node.tag === other.tag;
}
