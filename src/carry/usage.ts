import { hasWhole } from '../meaning/identifiers.ts';

/** Answers whether an environment's files have an id, a name or a secret already, outside comments. */
export class Usage {
  private text: string | undefined;
  private readonly known = new Map<string, boolean>();

  /** @param readFiles is called once, at the first question */
  constructor(private readonly readFiles: () => string[]) {}

  has(part: string): boolean {
    this.text ??= this.readFiles()
      .join('\n')
      .replace(/(?<!\S)#.*/g, '');
    const isUsed = this.known.get(part) ?? hasWhole(this.text, part);
    this.known.set(part, isUsed);
    return isUsed;
  }
}
