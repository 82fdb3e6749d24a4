import { collect } from '../../lists/collect.ts';
import { clip } from '../excerpt.ts';
import type { Box } from '../model.ts';
import { listWords, plural } from '../text.ts';
import { briefLabel, fullLabel, setLabel, type BoxGroup } from './box-labels.ts';
import { code, folded } from './escape.ts';
import type { Tables } from './tables.ts';

/** Stored in bodies: the line below the last box, and the id of a box that stands for all that no other lists. */
export const BOXES_END = '<!-- envdelta:boxes-end -->';
export const REST = 'rest';

type Style = (boxes: Box[], tables: Tables) => string[];

/** Whether ticking a box asks for a change that is kept. */
export const isRequest = ({ row, ticked }: Box) => !ticked && row.status !== 'planned';

const PARTS = [
  { title: 'Versions', has: ({ ticked, isVersion }: Box) => ticked && isVersion },
  { title: 'Other changes', has: ({ ticked, isVersion }: Box) => ticked && !isVersion },
  { title: 'Left out', has: (box: Box) => !box.ticked && !isRequest(box) },
] as const;

const byChange = (boxes: Box[]) => collect(boxes, ({ likeness }) => likeness);

/** The changes that share a box: those of a set, or one change in many files. A commit that does the same in many components has one. */
function byBox(boxes: Box[]): BoxGroup[] {
  const groups = collect(boxes, ({ set, likeness }) => set ?? likeness);
  const nameOf = (group: BoxGroup) =>
    JSON.stringify([group[0].set && group[0].row.sourceCommit?.id, ...new Set(group.map(({ likeness }) => likeness))]);
  return collect(groups, nameOf).map(([first, ...others]) => [...first, ...others.flat()]);
}

const FULL: Style = (boxes, tables) =>
  byBox(boxes).map((group) => {
    const changes = byChange(group);
    return line(group, changes.length > 1 ? setLabel(changes, tables) : fullLabel(group, tables));
  });

const brief =
  (width: number): Style =>
  (boxes) =>
    byBox(boxes).map((group) => line(group, briefLabel(group, width)));

/** From the most telling to the shortest. Each set keeps a box of its own for as long as those fit. */
const STYLES: Style[] = [
  FULL,
  brief(60),
  brief(18),
  (boxes) => byPlace(boxes, ({ row }) => row.service),
  (boxes) => byPlace(boxes, ({ row }) => row.name.split('/')[0] ?? ''),
];

/**
 * A promotion's changes as boxes to tick, within a number of bytes.
 * @returns also the boxes of kept changes that there was room for
 */
export function boxesBlock(all: Box[], tables: Tables, budget: number): { text: string; requests: Box[] } {
  const proposed = proposedBoxes(
    all.filter((box) => !isRequest(box)),
    tables,
    budget,
  );
  const requests = all.filter(isRequest);
  const recent = requests.filter(({ row }) => !row.isOld);
  // What nobody proposes gets only the room that is left, and the oldest of it goes first.
  const ways: [Box[], Style][] = [
    [requests, FULL],
    [requests, brief(60)],
    [recent, brief(60)],
    [[], FULL],
  ];
  const texts = ways.map(([shown, style]) => ({
    text: [proposed, ...keptBoxes(shown, (boxes) => style(boxes, tables)), BOXES_END].filter(Boolean).join('\n\n'),
    requests: shown,
  }));
  return texts.find(({ text }) => Buffer.byteLength(text) <= budget) ?? texts.at(-1)!;
}

function proposedBoxes(boxes: Box[], tables: Tables, budget: number): string {
  const draw = (style: Style) =>
    PARTS.flatMap(({ title, has }) => {
      const lines = style(boxes.filter(has), tables);
      const shown = title === 'Other changes' && !boxes.some(PARTS[0].has) ? 'Changes' : title;
      return lines.length > 0 ? [`**${shown}**\n\n${lines.join('\n')}`] : [];
    }).join('\n\n');
  for (const style of STYLES) {
    const text = draw(style);
    if (Buffer.byteLength(text) + BOXES_END.length + 2 <= budget) return text;
    tables.shortened = true;
  }
  // Not even the ids fit, so the changes can only go or stay together.
  const ticked = boxes.every((box) => box.ticked);
  return `- [${ticked ? 'x' : ' '}] ${plural(boxes.length, 'change')} <!-- ${ticked ? 'on' : 'off'} ${REST} -->`;
}

function keptBoxes(boxes: Box[], draw: (boxes: Box[]) => string[]): string[] {
  const [recent = [], old = []] = [false, true].map((isOld) =>
    draw(boxes.filter(({ row }) => Boolean(row.isOld) === isOld)),
  );
  return [
    ...(recent.length > 0 ? [`**Kept back.** Tick one to ask for it.\n\n${recent.join('\n')}`] : []),
    ...(old.length > 0 ? [folded(`Kept back for longer (${old.length})`, old.join('\n'))] : []),
  ];
}

export function countBoxes(boxes: Box[]): string {
  const counts = [true, false].map(
    (versions) => byChange(boxes.filter(({ ticked, isVersion }) => ticked && isVersion === versions)).length,
  );
  const [versions = 0, others = 0] = counts;
  const said = [
    versions > 0 && plural(versions, 'version'),
    others > 0 && plural(others, versions > 0 ? 'other change' : 'change'),
  ];
  return listWords(said.filter((words) => words !== false));
}

function byPlace(boxes: Box[], placeOf: (box: Box) => string): string[] {
  return collect(boxes, placeOf).map((group) =>
    line(group, `${plural(group.length, 'change')} in ${code(clip(placeOf(group[0]), 0, 60))}`),
  );
}

function line(group: BoxGroup, label: string): string {
  const ids = [...new Set(group.map(({ id }) => id))].join(' ');
  return group[0].ticked ? `- [x] ${label} <!-- on ${ids} -->` : `- [ ] ${label} <!-- off ${ids} -->`;
}
