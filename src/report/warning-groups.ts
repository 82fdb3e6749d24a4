import type { WarningCode } from '../errors/warnings.ts';
import { collect } from '../lists/collect.ts';
import type { ReportWarning } from './model.ts';

const TITLES: Record<WarningCode, string> = {
  'read-as-lines': 'Files that are compared as lines',
  'duplicate-key': 'Keys that are written twice',
  'key-above-merge': 'Keys above a merge key',
  'side-missing': 'Pairs that were not compared',
  'one-value': 'Environments that are one value',
  'list-keys-unused': 'List keys that do not fit',
  'skipped-values': 'Skipped values',
  'destination-only': 'Only in the destination',
  'sealed-secret': 'Encrypted values',
  'image-policy': 'Flux image policies',
  'no-region': 'Sources with no destination',
  'only-unused': 'Choices that match nothing',
  'baseline-file-broken': 'Files that were broken at the baseline',
  'no-baseline': 'Pairs with no baseline',
  'no-output-format': 'No output format',
  'rule-cannot-judge': 'Values that a rule cannot judge',
  'untouched-file-broken': 'Files that are broken already',
  'base-file-broken': 'Files that were broken at the base',
  'hidden-file': 'Files that are not judged',
  'history-ran-out': 'History ran out',
  'no-destination': 'Destinations that do not exist',
  'unused-rule': 'Rules that match nothing',
  contradiction: 'Rules that contradict each other',
  overlap: 'Pairs that overlap',
  'accepted-expired': 'Accepted differences that have expired',
  'accepted-unused': 'Accepted differences that are gone',
  'restates-default': 'Values that restate a default',
  'unknown-value': 'Values that the chart does not know',
  'render-note': 'Notes on rendering',
  'not-rendered': 'Apps that Git cannot render',
  'render-failed': 'Renders that fail',
};

export function groupWarnings(warnings: ReportWarning[]): { title: string; warnings: ReportWarning[] }[] {
  return collect(warnings, ({ code }) => code).map((some) => ({ title: TITLES[some[0].code], warnings: some }));
}
