import { commonOrder, rangesBetween } from '../../lists/sequence.ts';
import { fingerprint } from '../equal.ts';
import { lineStart, nextLine } from '../source.ts';
import { children, original, wholeSlot, type Mapping, type Node, type Slot } from '../tree.ts';
import { commentBeside, isBlank } from '../yaml/comments.ts';
import { spellInline } from './inline.ts';
import { atMargin, commentAbove, commentAfter, gapAbove, marginAt } from './lines.ts';
import { below, needsHeader, StatementPrinter, type Placement } from './print.ts';
import { Splices } from './splices.ts';
import type { Syntax } from './syntax.ts';
import {
  asWritten,
  isRepeated,
  statementsOf,
  tableOf,
  type Extent,
  type Section,
  type StatementText,
} from './written.ts';

const COMMENTED_OUT = /^\s*(?:#|\/\/)\s*(?:[\w."-]+\s*=|\[[\w.[\]"-]+\]|\w+ .*\{)/;

/** A table that is being edited. */
interface Site extends Omit<Placement, 'margin'> {
  /** The section that its assignments stand in. Undefined at the top of the file. */
  home: Section | undefined;
}

/** The statement that a new one will stand next to. */
interface Neighbour {
  statement: StatementText;
  isAbove: boolean;
}

/** Turns the differences between a file's tree and a revision of it into changes to whole statements, or to their values. */
export class StatementEditor {
  private readonly text: string;
  private readonly splices: Splices;
  private readonly printer: StatementPrinter;

  /** @param model the text that new values come from. A comment that it has too outlives a removed statement. */
  constructor(
    private readonly root: Mapping,
    private readonly syntax: Syntax,
    private readonly model = '',
  ) {
    this.text = root.source.text.replace(/[^\n]$/, '$&\n');
    this.splices = new Splices(this.text);
    this.printer = new StatementPrinter(syntax);
  }

  edited(target: Mapping): string {
    this.editTable(this.root, target, { path: [], keys: [], home: undefined });
    const applied = this.splices.apply();
    const text = this.text.startsWith('\n') ? applied : applied.replace(/^\n+/, '');
    return this.text === this.root.source.text ? text : text.replace(/\n$/, '');
  }

  private editTable(old: Mapping, target: Mapping, outer: Site): void {
    const [section] = tableOf(old)?.sections ?? [];
    const site = section ? { path: outer.path, keys: [], home: section } : outer;
    const siblings = new Siblings(children(old), this.syntax);
    const loose: string[] = [];
    for (const [key, wanted] of target.entries) {
      const entry = old.entries.get(key);
      const at = { ...site, ...below({ ...site, margin: '' }, key) };
      if (!entry || !this.editInPlace(entry, wanted, at)) {
        if (entry) this.remove(entry, { keepsComment: true });
        const isSection = needsHeader(wanted.value, at, this.syntax);
        if (!isSection && tableOf(old)?.madeBy === 'longer-header') {
          loose.push(this.printer.print(wanted, { ...at, keys: [key] }));
        } else this.add(wanted, at, siblings.neighbour(isSection, entry));
      }
      if (entry) siblings.pass(entry);
    }
    for (const [key, entry] of old.entries) if (!target.entries.has(key)) this.remove(entry);
    if (loose.length > 0) this.addHeader(old, site, loose);
  }

  /** Returns false if the value has to be written anew. */
  private editInPlace(slot: Slot, wanted: Slot, at: Site): boolean {
    const [old, value] = [slot.value, wanted.value];
    if (old === value) return true;
    if (asWritten(old)) {
      // A block and an attribute are different things in HCL. In TOML a table may as well be written inline.
      if (this.syntax.nests && needsHeader(value, { ...at, margin: '' }, this.syntax)) return false;
      this.replaceValue(slot, wanted);
    } else if (isRepeated(old) || isRepeated(value)) {
      const canRepeat = isRepeated(value) || (this.syntax.nests && tableOf(value) !== undefined);
      if (!canRepeat || (!this.syntax.nests && old.kind !== 'list')) return false;
      this.editRepeated(itemsOf(slot), itemsOf(wanted), at);
    } else if (old.kind === 'map' && value.kind === 'map' && this.canEditInside(old, value)) {
      this.editTable(old, value, at);
    } else return false;
    return true;
  }

  private canEditInside(old: Mapping, target: Mapping): boolean {
    if (!this.syntax.nests) return target.entries.size > 0 || tableOf(old)?.madeBy === 'own-header';
    const [ours, theirs] = [tableOf(old), tableOf(target)];
    if (old.tag !== target.tag || (theirs && theirs.madeBy !== ours?.madeBy)) return false;
    // A block on one line, such as `a { b = 1 }`, has no room for other statements.
    const isOneLine = ours?.sections.some(({ start, end }) => !this.text.slice(start, end).includes('\n'));
    return !isOneLine || [...old.entries.keys()].join() === [...target.entries.keys()].join();
  }

  private replaceValue(slot: Slot, { value, comment }: Slot): void {
    const spelled = spellInline(value, marginAt(this.text, slot.start), this.syntax, slot.value);
    const own = commentAfter(this.text, slot.end, this.syntax);
    const wanted = comment !== undefined && own === commentBeside(slot) ? comment : own;
    // Nothing may follow the word that ends a heredoc, so the comment goes on the next line.
    const between = wanted !== '' && /\n\s*\w+$/.test(spelled) ? '\n' : '';
    this.splices.replace({ start: slot.value.start, end: slot.end + own.length }, spelled + between + wanted);
  }

  /** A section that moves is removed and written again. */
  private editRepeated(old: Slot[], wanted: Slot[], at: Site): void {
    const own = new Map(old.map((slot, index) => [slot, `${index}`]));
    const byContent = new Map(old.map((slot, index) => [fingerprint(slot.value), `${index}`]));
    const ids = wanted.map((slot) => own.get(original(slot)) ?? byContent.get(fingerprint(slot.value)) ?? 'new');
    const links = commonOrder(ids, [...own.values()]);
    const kept = new Map(links.map(([to, from]) => [to, old[from]]));
    const replaced = new Map(
      rangesBetween(links, wanted.length, old.length).map(({ aFrom, aTo, bFrom, bTo }) =>
        aTo > aFrom && bTo > bFrom ? [aFrom, old[bFrom]] : [-1, undefined],
      ),
    );
    const siblings = new Siblings(old, this.syntax);
    const gone = new Set(old);
    for (const [index, item] of wanted.entries()) {
      const slot = kept.get(index) ?? replaced.get(index);
      const isInPlace =
        slot && ((kept.has(index) && this.editInPlace(slot, item, at)) || this.overwrite(slot, item, at));
      if (isInPlace) gone.delete(slot);
      else this.add(item, at, siblings.neighbour(true, slot), true);
      if (slot) siblings.pass(slot);
    }
    for (const slot of gone) this.remove(slot);
  }

  /** Writes a section in the place of another, between the same blank lines. Returns false if that one is in several pieces. */
  private overwrite(slot: Slot, item: Slot, site: Site): boolean {
    const [statement, second] = statementsOf(slot);
    if (!statement || second) return false;
    const margin = marginAt(this.text, statement.start);
    this.splices.replace(
      this.linesOf(statement),
      this.commentFor(item, margin) + this.printer.print(item, { ...site, margin }, true),
    );
    return true;
  }

  private remove(slot: Slot, { keepsComment = false } = {}): void {
    for (const statement of statementsOf(slot)) this.splices.removeLines(this.linesOf(statement, keepsComment));
  }

  /** The lines that go with a statement. A comment that the source has too, or code that is commented out, does not. */
  private linesOf({ start, end }: StatementText, keepsComment = false): Extent {
    const comment = commentAbove(this.text, start, this.syntax);
    const stays = keepsComment || comment.some((line) => COMMENTED_OUT.test(line) || this.model.includes(line.trim()));
    return {
      start: lineStart(this.text, start) - (stays ? 0 : comment.join('').length),
      end: nextLine(this.text, end),
    };
  }

  private add(slot: Slot, site: Site, neighbour: Neighbour | undefined, isItem = false): void {
    const margin = neighbour ? marginAt(this.text, neighbour.statement.start) : this.marginIn(site.home);
    const at = { ...site, margin };
    const isSection = isItem || needsHeader(slot.value, at, this.syntax);
    const lines = this.commentFor(slot, margin) + this.printer.print(slot, at, isItem);
    // Where sections do not nest, a new one ends the section before it. So that one's new assignments come first.
    const rank = isSection && !this.syntax.nests ? 1 : 0;
    if (!neighbour) return this.addAlone(lines, site.home, rank);
    const { statement, isAbove } = neighbour;
    const gap = isSection || statement.isSection || (isAbove && this.hasGapAbove(slot)) ? '\n' : '';
    if (isAbove) this.splices.insert(nextLine(this.text, statement.end), gap + lines, rank);
    else this.splices.insert(this.topOf(statement), lines + gap, rank);
  }

  /** Adds a statement that has no sibling to stand beside. */
  private addAlone(lines: string, home: Section | undefined, rank: 0 | 1): void {
    if (rank === 1) {
      const offset = home ? nextLine(this.text, home.end) : this.text.length;
      return this.splices.insert(offset, `\n${lines}`, rank);
    }
    if (home) return this.splices.insert(nextLine(this.text, home.body), lines, rank);
    const [first] = statementsOf(wholeSlot(this.root));
    this.splices.insert(first ? this.topOf(first) : this.text.length, first ? `${lines}\n` : lines, rank);
  }

  /** `[env.prod.vars]` makes `env.prod`, but an assignment to that needs the header `[env.prod]`. */
  private addHeader(table: Mapping, { path }: Site, assignments: string[]): void {
    const [first] = statementsOf(wholeSlot(table));
    this.splices.insert(this.topOf(first!), `${this.syntax.header(path, false)}\n${assignments.join('')}\n`, 1);
  }

  private marginIn(home: Section | undefined): string {
    return home ? marginAt(this.text, home.start) + (this.syntax.nests ? '  ' : '') : '';
  }

  private topOf({ start }: StatementText): number {
    return lineStart(this.text, start) - commentAbove(this.text, start, this.syntax).join('').length;
  }

  /** The comment above a new statement in its own file, unless this file has that already. */
  private commentFor(slot: Slot, margin: string): string {
    const { source, start } = original(slot);
    const comment = start < 0 ? [] : commentAbove(source.text, start, this.syntax);
    const isThere = source !== this.root.source && comment.every((line) => this.text.includes(line.trim()));
    return isThere ? '' : atMargin(comment, margin);
  }

  private hasGapAbove(slot: Slot): boolean {
    const { source, start } = original(slot);
    return start >= 0 && gapAbove(source.text, start, this.syntax).some(isBlank);
  }
}

/** A block that stands alone is a mapping, and becomes a list's item once it is repeated. */
function itemsOf(slot: Slot): Slot[] {
  const value: Node = slot.value;
  return value.kind === 'list' ? value.items : [slot];
}

/** Keeps track of where the next new sibling goes, while the old ones are passed in the target's order. */
class Siblings {
  private readonly passed: Slot[] = [];

  constructor(
    private readonly siblings: Slot[],
    private readonly syntax: Syntax,
  ) {}

  pass(sibling: Slot): void {
    this.passed.push(sibling);
  }

  /** @param replaced the sibling whose place it takes */
  neighbour(isSection: boolean, replaced: Slot | undefined): Neighbour | undefined {
    // Where sections do not nest, assignments and sections cannot be mixed.
    const fitting = (slot: Slot | undefined) =>
      slot ? statementsOf(slot).filter((statement) => this.syntax.nests || statement.isSection === isSection) : [];
    const fits = (slot: Slot) => fitting(slot).length > 0;
    const after = fitting(replaced)[0] ?? fitting(this.passed.findLast(fits)).at(-1);
    const [before] = after ? [] : fitting(this.siblings.find(fits));
    return after ? { statement: after, isAbove: true } : before && { statement: before, isAbove: false };
  }
}
