import type { Source } from '../source.ts';
import type { Mapping, Scalar } from '../tree.ts';

// HCL and TOML are both lists of statements. An *assignment* gives a key an inline value: `size = 2`, `tags = { a = 1 }`.
// A *section* is a header with the statements under it: `module "db" { … }`, `[env.prod]`. This folder edits either
// language, and a `Syntax` holds what differs.

export interface Syntax {
  read(source: Source): Mapping;
  /** Whether a section has a closing bracket and can hold others. If not, it lasts until the next header. */
  nests: boolean;
  /** Matches the start of a comment that runs to the end of its line. */
  commentMark: string;
  key(name: string): string;
  /** @param keys those that lead to the section from the one around it, or from the top if sections do not nest */
  header(keys: string[], isItem: boolean): string;
  /** @param model the value whose style it should have, if that can hold it */
  scalar(value: Scalar, model: Scalar | undefined): string;
  /** Whether a string that replaces another takes its quotes, where the two styles can say the same. */
  keepsQuotes: boolean;
  /** Lays an edited text out as the language's formatter would, where the old text was so. */
  tidy?(edited: Source, old: Source): string;
}
