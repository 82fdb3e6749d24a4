import { divided } from '../../carry/parts.ts';
import { replan } from '../../carry/replan.ts';
import { reviewOf, travelling, type Part } from '../../carry/review.ts';
import { applyRules } from '../../carry/waiting/rule.ts';
import { MIRRORED } from '../../carry/waiting/rules.ts';
import { isOfServices } from '../../carry/wanted.ts';
import { findDocument } from '../../delta/match/documents.ts';
import { equivalent } from '../../delta/match/equivalent.ts';
import { slotAt } from '../../delta/match/locate.ts';
import { outputOf } from '../../delta/output.ts';
import { planFile, type FilePlan } from '../../delta/plan.ts';
import type { Content } from '../../formats/content.ts';
import type { FileRules } from '../../paths/rules.ts';
import { nearTo } from '../../paths/scope.ts';
import type { PromotedFile } from './promotions.ts';

export interface Undone {
  /** The file without the promotion. */
  content: Content | undefined;
  /** How many of the promotion's changes were taken out, and how many the destination has changed again since. */
  taken: number;
  left: number;
}

/** A plan that makes one version of a destination's file of another. Nothing is transformed on the way. */
export function planBetween(current: Content | undefined, wanted: Content | undefined, rules: FileRules): FilePlan {
  return planFile({
    source: wanted,
    destination: current,
    rules: { ...rules, transforms: [], fixed: [] },
    prune: true,
  });
}

/** Takes a promotion's changes out of a file as it is now, wherever they still stand as they were written. */
export function undo(promoted: PromotedFile, current: Content | undefined, services: string[]): Undone {
  const { pair, file, before, after, findings } = promoted;
  const rules = pair.rulesFor(file.name);
  const plan = planBetween(current, before, rules);
  const wasPromoted = nearTo(findings.map(({ scope }) => scope));
  const all = reviewOf({ file, plan }).parts.flatMap(divided);
  const own = new Set(all.filter((part) => wasPromoted(part.change.scope) && isOfServices(services, { file }, part)));
  const isAsWritten = ({ change: { root, scope, from }, edit }: Part) => {
    const document = findDocument(root, after?.documents ?? [], rules, { wholeFiles: scope.document === undefined });
    const written = document && slotAt(document, scope)?.value;
    return edit ? edit.read(written).endsWith('before') : equivalent(written, from?.value, scope);
  };
  const parts = all.map((part): Part =>
    own.has(part) && isAsWritten(part) ? part : { ...part, hold: { kept: 'unlisted' } },
  );
  const review = applyRules(MIRRORED, [{ file, plan, parts }], undefined)[0]!;
  const taken = travelling(review).length;
  return {
    content: taken > 0 ? outputOf(replan(review), file.path, { format: false }) : current,
    taken,
    left: own.size - taken,
  };
}
