import type { Scalar } from '../formats/tree.ts';
import { remembering } from '../lists/remembered.ts';
import { zip } from '../lists/sequence.ts';
import { asName, isNamingLine } from './signature.ts';

const NO_STRUCTURE = /^\s*(?:$|#|\/\/|\{\{.*\}\}\s*$|\{%)/;
const SECTION = /^\[.*\]\s*$/;

/** A block of a text whose keys cannot be read: a `[section]`, or a line and what is indented beneath it. */
interface Block {
  header: string;
  /** Of its header. A section's is -1, since its lines need not be indented. */
  indent: number;
  /** How many blocks with this header came before it. */
  ordinal: number;
  /** Its own lines that give a name. */
  names: string[];
  outer: Block | undefined;
}

/** Says in which blocks the lines of a text stand. */
export class Blocks {
  /** For each line, the block that it opens if any line is indented beneath it. */
  private readonly opened: (Block | undefined)[] = [];
  private readonly counts = new Map<string, number>();

  constructor(text: string) {
    for (const line of text.split('\n')) {
      const last = this.opened.at(-1);
      this.opened.push(NO_STRUCTURE.test(line) ? last : this.read(line, last));
    }
  }

  /** The blocks that hold `line` if it stands at this index, outermost first. */
  around(index: number, line: string): Block[] {
    const blocks = [];
    for (let block = holderOf(line, this.opened[index - 1]); block; block = block.outer) blocks.unshift(block);
    return blocks;
  }

  /** Whether several blocks have this one's header, as two `server {` do. */
  repeats({ header, outer }: Block): boolean {
    return (this.counts.get(`${outer?.header} ${header}`) ?? 0) > 1;
  }

  private read(line: string, last: Block | undefined): Block {
    const outer = holderOf(line, last);
    const header = asName(line.trim().replace(/\s+/g, ' '));
    if (isNamingLine(line)) outer?.names.push(header);
    const key = `${outer?.header} ${header}`;
    const ordinal = this.counts.get(key) ?? 0;
    this.counts.set(key, ordinal + 1);
    return { header, ordinal, indent: depthOf(line), names: [], outer };
  }
}

function holderOf(line: string, last: Block | undefined): Block | undefined {
  let block = last;
  while (block && block.indent >= depthOf(line)) block = block.outer;
  return block;
}

function depthOf(line: string): number {
  return SECTION.test(line) ? -1 : line.search(/\S|$/);
}

export const blocksOf = remembering(({ text }: Scalar) => new Blocks(text));

/** Whether a line would stand in the same block of two texts, each at its own index. */
export function isInSameBlock(line: string, [a, i]: [Scalar, number], [b, j]: [Scalar, number]): boolean {
  const [ours, theirs] = [blocksOf(a), blocksOf(b)];
  const [x, y] = [ours.around(i, line), theirs.around(j, line)];
  const areSame = ([one, other]: [Block, Block]) =>
    one.header === other.header &&
    (!(ours.repeats(one) || theirs.repeats(other)) || one.names.join() === other.names.join());
  return x.length === y.length && zip(x, y).every(areSame);
}
