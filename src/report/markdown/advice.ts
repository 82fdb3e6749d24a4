import { rowsOf, type PairReport, type Row } from '../model.ts';
import { prose } from './escape.ts';

const WAYS_ROUND: Record<string, string> = {
  maxChanges: 'split the pull request',
  freeze: 'wait for the freeze to end',
  unrendered: 'make it render',
};

/** What the author can do about what blocks in a pair, as one sentence. Each way is offered only where it would work. */
export function adviceFor(pair: PairReport, approveCommand: string | undefined): string {
  const names = { destination: prose(pair.label), source: prose(pair.sourceName) };
  const blocking = rowsOf(pair).filter((row) => row.blocks);
  const ways = new Set([
    ...blocking.map((row) => changeToMake(row, names)),
    ...pair.violations.map(({ rule }) => WAYS_ROUND[rule.type] ?? 'correct what the stop rule refuses'),
    ...blocking.map(ruleToAdd),
    approveCommand && `have an approver comment ${approveCommand}`,
  ]);
  const offered = [...ways].filter((way) => way !== undefined);
  const last = offered.pop() ?? '';
  const sentence = offered.length > 0 ? `${offered.join(', ')}, or ${last}` : last;
  return `${sentence.charAt(0).toUpperCase()}${sentence.slice(1)}${approveCommand ? '' : '.'}`;
}

function changeToMake(
  { status, reason, writes, updated, wanted, path }: Row,
  { source, destination }: Record<'source' | 'destination', string>,
): string | undefined {
  if (!writes) return `promote it to ${destination} in this pull request`;
  if (status === 'overwrite') return 'keep the hotfix here and end it in a pull request of its own';
  if (status === 'unpaired') return `give the component a source in ${source}`;
  if (reason === 'image-policy') return 'leave the `$imagepolicy` marker as it was';
  if (reason === 'foreign') return `give ${destination} a value of its own`;
  if (reason === 'rollback') return 'let rollbacks like this one pass with `gate.allow: [rollbacks]`';
  if (reason === 'untried-version') return `run that version in ${source} first`;
  if (reason === 'access' || reason === 'data-address') return undefined;
  if (reason === 'other-thing') return `change the same item, image or block that ${source} changed`;
  if (reason === 'set-twice') return `keep only one of the two settings in ${destination}`;
  if (reason === 'clear-text') return 'change only the encrypted values';
  if (reason === 'sides-differ') return `give ${source} and ${destination} the same value`;
  if (reason === 'unfaithful-copy') {
    return wanted === undefined ? `give ${source} the same settings` : `copy it from ${source} as it is`;
  }
  if (reason !== 'not-in-source') return `make the same change in ${source}`;
  return updated === undefined && path === '$' ? 'leave it in place' : `add it to ${source} too`;
}

function ruleToAdd({ status, reason, path, document, folder, isGuarded }: Row): string | undefined {
  if (status !== 'drift' || isGuarded || reason === 'rollback') return undefined;
  const isOfWholeFile = folder !== undefined || (path === '$' && document === undefined);
  if (isOfWholeFile && reason !== 'unfaithful-copy' && reason !== 'sides-differ') return 'add the file to `exclude`';
  return path === '$' ? undefined : 'add the path to `skipPath`';
}
