import type { Position } from './position.ts';

export type WarningCode =
  // Reading a file
  | 'read-as-lines'
  | 'duplicate-key'
  | 'key-above-merge'
  // Planning a sync
  | 'side-missing'
  | 'one-value'
  | 'list-keys-unused'
  | 'skipped-values'
  | 'destination-only'
  | 'sealed-secret'
  | 'image-policy'
  | 'no-region'
  | 'only-unused'
  | 'baseline-file-broken'
  | 'no-baseline'
  | 'no-output-format'
  // The gate and history
  | 'rule-cannot-judge'
  | 'untouched-file-broken'
  | 'base-file-broken'
  | 'hidden-file'
  | 'history-ran-out'
  // The config
  | 'no-destination'
  | 'unused-rule'
  | 'contradiction'
  | 'overlap'
  | 'accepted-expired'
  | 'accepted-unused'
  // Rendering
  | 'restates-default'
  | 'unknown-value'
  | 'render-note'
  | 'not-rendered'
  | 'render-failed';

/** Something that a person should know, which does not stop the run. */
export interface Warning extends Partial<Position> {
  code: WarningCode;
  message: string;
}
