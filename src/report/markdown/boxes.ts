import { collect } from '../../lists/collect.ts';
import { clip } from '../excerpt.ts';
import type { Box } from '../model.ts';
import { serviceOf } from '../service.ts';
import { listWords, plural } from '../text.ts';
import { briefLabel, fullLabel, type BoxGroup } from './box-labels.ts';
import { code } from './escape.ts';
import type { Tables } from './tables.ts';

/** Stored in bodies: the line below the last box, and the id of a box that stands for all that no other lists. */
export const BOXES_END = '<!-- envdelta:boxes-end -->';
export const REST = 'rest';

type Style = (boxes: Box[], tables: Tables) => string[];

const PARTS = [
  { title: 'Versions', has: ({ ticked, isVersion }: Box) => ticked && isVersion },
  { title: 'Other changes', has: ({ ticked, isVersion }: Box) => ticked && !isVersion },
  { title: 'Left out', has: ({ ticked }: Box) => !ticked },
] as const;

const byChange = (boxes: Box[]) => collect(boxes, ({ likeness }) => likeness);

/** From the most telling to the shortest. Each change keeps a box of its own for as long as those fit. */
const STYLES: Style[] = [
  (boxes, tables) => byChange(boxes).map((group) => line(group, fullLabel(group, tables))),
  (boxes) => byChange(boxes).map((group) => line(group, briefLabel(group, 60))),
  (boxes) => byChange(boxes).map((group) => line(group, briefLabel(group, 18))),
  (boxes) => byPlace(boxes, ({ row }) => serviceOf(row)),
  (boxes) => byPlace(boxes, ({ row }) => row.name.split('/')[0] ?? ''),
];

/** A promotion's changes as boxes to tick, within a number of bytes. */
export function boxesBlock(boxes: Box[], tables: Tables, budget: number): string {
  const draw = (style: Style) => {
    const parts = PARTS.flatMap(({ title, has }) => {
      const lines = style(boxes.filter(has), tables);
      return lines.length > 0
        ? [`**${title === 'Other changes' && !boxes.some(PARTS[0].has) ? 'Changes' : title}**\n\n${lines.join('\n')}`]
        : [];
    });
    return [...parts, BOXES_END].join('\n\n');
  };
  for (const style of STYLES) {
    const text = draw(style);
    if (Buffer.byteLength(text) <= budget) return text;
    tables.shortened = true;
  }
  // Not even the ids fit, so the changes can only go or stay together.
  const ticked = boxes.every((box) => box.ticked);
  return `- [${ticked ? 'x' : ' '}] ${plural(boxes.length, 'change')} <!-- ${ticked ? 'on' : 'off'} ${REST} -->\n\n${BOXES_END}`;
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
