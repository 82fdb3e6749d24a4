import { clip } from '../excerpt.ts';
import { passes, type PairReport, type Report } from '../model.ts';
import { boxesBlock, countBoxes } from './boxes.ts';
import { promotionCheckBlocks, type Paragraph } from './check.ts';
import { code, folded, prose } from './escape.ts';
import { asideBlocks } from './plan.ts';
import { fit, FULL_DETAIL, warningsBlock, type MarkdownOptions } from './render.ts';
import { Tables } from './tables.ts';
import { waitList, type HealthWait } from './waits.ts';

export interface PromotionBody {
  plan: Report;
  /** The gate's view of what is written. Undefined if nothing is. */
  check: Report | undefined;
  /** Why auto-merge is off although the config asks for it. */
  unarmedBecause: string | undefined;
  waits?: HealthWait[];
}

/** What must be left beside the boxes for the verdict and its remedy. */
const LEAST_FOR_THE_REST = 3500;

/** The body of a promotion pull request: versions, other changes, what blocks, and then what waits and why. */
export function renderPromotion(
  { plan, check, unarmedBecause, waits = [] }: PromotionBody,
  options: MarkdownOptions,
): string {
  const [pair] = plan.pairs;
  if (!pair) return '';
  const { boxes = [] } = pair;
  const boxTables = new Tables(FULL_DETAIL, options.links ?? {}, undefined);
  const listed = boxesBlock(boxes, boxTables, (options.budget ?? Infinity) - LEAST_FOR_THE_REST);
  const what = check ? countBoxes(boxes) || 'new files' : 'everything is left out';
  const warnings = [
    ...plan.warnings,
    ...(check?.warnings ?? []).filter(({ message }) => !plan.warnings.some((other) => other.message === message)),
  ];
  return fit(options, (tables) => [
    `### ${prose(`${pair.sourceName} → ${pair.label}`)}: ${what}`,
    check && !passes(check) && '❌ **This needs approval.** The reason is below the changes.',
    listed.text,
    unlistedFiles(pair, tables),
    check
      ? `<sub>Untick a change to leave it out until ${prose(pair.sourceName)} changes it again. ${unarmedBecause ? `Auto-merge is off: ${unarmedBecause}.` : ''}</sub>`
      : 'Tick a change, and a new pull request brings it.',
    ...(check ? promotionCheckBlocks(check, tables) : []),
    waits.length > 0 && `**Newer changes wait**\n\n${waitList(waits, Math.min(tables.detail.rows, 30))}`,
    ...asideBlocks(pair, tables, { boxed: listed.requests.map(({ row }) => row) }),
    diffsBlock(pair, tables),
    warningsBlock(warnings, tables),
  ]);
}

/** Files that are written although no box names them, such as those further up a backport's chain. */
function unlistedFiles({ files, boxes = [] }: PairReport, tables: Tables): Paragraph {
  const listed = new Set(boxes.map(({ row }) => row.file));
  const others = files.filter(({ action, path }) => ['add', 'change', 'delete'].includes(action) && !listed.has(path));
  return (
    others.length > 0 &&
    `It also changes:\n\n${tables.list(
      others.map(({ path }) => code(clip(path, 0, 200))),
      'file',
    )}`
  );
}

function diffsBlock({ files }: PairReport, tables: Tables): Paragraph {
  const changed = files.filter((file) => file.diff);
  return changed.length > 0 && folded('Diffs', tables.diffs(changed));
}
