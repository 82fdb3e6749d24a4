import type { Node } from '../formats/tree.ts';
import type { Cursor, PathRule } from './cursor.ts';
import type { Segment } from './path.ts';
import type { Pattern } from './pattern.ts';

/** One source and destination, with its rules compiled. Paths are relative to the snapshot's root. */
export interface Pair {
  name: string;
  source: string;
  destination: string;
  prune: boolean;
  /** Whether `include` and `exclude` let a file in, by its name under the destination root. */
  admits: (name: string, named?: boolean) => boolean;
  /** Applies filename transforms to names under the source root. Undefined without any. */
  rename: ((names: string[]) => string[]) | undefined;
  rulesFor: (name: string) => FileRules;
}

/** The rules whose globs match one file. */
export interface FileRules {
  transforms: Transform[];
  fixed: FixedValue[];
  compare: Cursor<CompareRule>;
  stop: Cursor<StopRule>;
  masks: Cursor<MaskRule>;
  format: OutputFormat | undefined;
  /** Words that tell the environments apart, such as the names of their folders. */
  environmentWords: Set<string>;
  /** Named documents match only if their names and namespaces are equal. */
  exactNames?: boolean;
}

export interface Transform {
  find: Pattern;
  replace: string;
}

export interface FixedValue extends PathRule {
  value: Node;
  /** Its glob matches files of every kind. Only a YAML file gains a missing key from such a rule. */
  anyFile?: boolean;
}

/** `sorted` marks a list under `arraySort`, and `checked` a path that a stop rule or a fixed value names. */
export type CompareRule = PathRule &
  (
    | { kind: 'skip' | 'ordered' | 'unordered' | 'sorted' | 'quoted' | 'checked' }
    | { kind: 'keys'; keys: string[] }
    | Accepted
  );

export interface Accepted extends PathRule {
  kind: 'accepted';
  document: string | undefined;
  /** Undefined accepts that the destination has no value. */
  value: Node | undefined;
  reason: string;
  until: string | undefined;
  /** `file:line` of the entry. */
  place: string;
}

export interface MaskRule extends PathRule {
  reveal: boolean;
}

export type StopRule = PathRule & { written: string | undefined } & (
    | { type: 'semverMajorUpgrade' | 'semverDowngrade' | 'immutable' }
    | { type: 'required'; rest: Segment[]; anyFile?: boolean }
    | { type: 'versionFormat'; vPrefix: 'required' | 'allowed' | 'forbidden' }
    | { type: 'numeric'; min?: number; max?: number }
    | { type: 'regex' | 'regexFile' | 'regexFileKey'; patterns: Pattern[] }
    | { type: 'oneOf'; values: Node[] }
  );

export interface OutputFormat {
  indent: number | undefined;
  keySeparator: boolean;
  rules: Cursor<FormatRule>;
}

export type FormatRule = PathRule &
  (
    | { kind: 'quote' | 'sortKeys' }
    | { kind: 'keyOrder'; key: string }
    | { kind: 'sortItems'; sortBy: string | undefined; descending: boolean }
  );
