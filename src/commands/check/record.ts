import { freezeAt } from '../../config/freeze.ts';
import type { ConfiguredPair } from '../../config/load.ts';
import type { Content } from '../../formats/content.ts';
import type { Place } from '../../gate/finding.ts';
import { judgeFile } from '../../gate/stop-rules.ts';
import { describe, hash, valuesWritten, type Blockers, type GateRules } from '../../gate/verdict.ts';
import { collect } from '../../lists/collect.ts';
import type { ReportBuilder } from '../../report/builder.ts';
import { findingRow } from '../../report/finding-row.ts';
import type { FileReport } from '../../report/model.ts';
import type { Checked } from './findings.ts';

export interface Recording {
  gate: GateRules;
  builder: ReportBuilder;
  blockers: Blockers;
  /** Milliseconds since 1970, against which freezes are judged. */
  now: number;
}

/** Adds a pair's findings to the report and to what blocks, with what the stop rules, `maxChanges` and freezes say of them. */
export function recordPair(recording: Recording, pair: ConfiguredPair, checked: Checked[]): void {
  recording.builder.pair(pair);
  const replaced = replacedFiles(checked);
  for (const item of checked.filter(({ findings, renamedFrom }) => findings.length > 0 || renamedFrom)) {
    recordFile(recording, pair, item);
    if (writesTo(item)) applyStopRules(recording, pair, item, item.base.destination ?? replaced.get(item));
  }
  applyMaxChanges(recording, pair, checked);
  applyFreeze(recording, pair, checked);
}

function writesTo({ findings }: Checked): boolean {
  return findings.some((finding) => finding.writes);
}

/** Nothing is shown of a file that is or was encrypted. */
function isHidden({ base, head }: Checked): boolean {
  return [base.destination, head.destination, head.source].some((content) => content?.encrypted);
}

function recordFile({ gate, builder, blockers }: Recording, pair: ConfiguredPair, item: Checked): void {
  const { file, folder, renamedFrom, base, head, findings } = item;
  builder.learn(head);
  if (base !== head) builder.learn(base);
  const hidden = isHidden(item);
  const rows = findings.map((finding) => {
    const blocks = gate.failOn.includes(finding.status);
    if (blocks) blockers.finding(pair.name, file.path, finding);
    return { ...findingRow(finding, { file, base, head, masker: builder.masker, hidden }), blocks, folder };
  });
  const diff = writesTo(item) && !hidden ? builder.diff(file.name, base.destination, head.destination, head.rules) : '';
  builder.pair(pair).files.push({ path: file.path, name: file.name, renamedFrom, action: actionOf(item), rows, diff });
}

function actionOf(item: Checked): FileReport['action'] {
  if (!writesTo(item)) return 'none';
  if (!item.base.destination) return 'add';
  return item.head.destination ? 'change' : 'delete';
}

function applyStopRules(
  { builder, blockers }: Recording,
  pair: ConfiguredPair,
  item: Checked,
  before: Content | undefined,
): void {
  const {
    file,
    head: { destination: after, rules },
  } = item;
  if (after?.encrypted) return;
  if (after?.kind === 'text' && rules.fixed.length > 0 && item.head.heldBecause) {
    const message = 'This text has no keys that envdelta can read, so it is not checked against fixedValues.';
    builder.warnings.push({ code: 'rule-cannot-judge', file: file.path, message });
  }
  const { violations, warnings } = judgeFile(file.path, before, after, rules);
  for (const violation of violations) {
    blockers.violation(pair.name, file.path, violation, violation.path === '$' && after ? hash(after.bytes) : '');
    const shown = isHidden(item) ? { ...violation, from: undefined, to: undefined } : violation;
    builder.pair(pair).violations.push(builder.violation(file, shown));
  }
  for (const warning of warnings) builder.warnings.push(warning);
}

/** If a pull request replaces `web-v1.yaml` with a similar `web-v2.yaml`, stop rules compare the new file with the old one. */
function replacedFiles(checked: Checked[]): Map<Checked, Content | undefined> {
  const topKeys = (content: Content | undefined) =>
    content?.documents.map(({ value }) => (value.kind === 'map' ? [...value.entries.keys()].sort() : [])).join(';') ??
    '';
  const comingOrGoing = checked.filter(({ base, head }) => !base.destination !== !head.destination);
  const found = new Map<Checked, Content | undefined>();
  for (const similar of collect(comingOrGoing, ({ base, head }) => topKeys(base.destination ?? head.destination))) {
    const [gone, come] = [similar.find(({ base }) => base.destination), similar.find(({ head }) => head.destination)];
    if (gone && come && similar.length === 2) found.set(come, gone.base.destination);
  }
  return found;
}

function applyMaxChanges({ gate, builder, blockers }: Recording, pair: ConfiguredPair, checked: Checked[]): void {
  if (gate.maxChanges === undefined) return;
  const written = checked.flatMap(({ file, findings }) => {
    // What is added in one piece counts once, however many findings lie within it.
    const wholes = findings
      .filter(({ writes }) => writes)
      .map((finding): Place => finding.additions[0] ?? finding)
      .map((place) => place.holder ?? place);
    const distinct = new Map(wholes.map((place) => [place.reorder ? place : place.scope, place]));
    return [...distinct.values()].map((place) => ({ file, place }));
  });
  const count = written.reduce((sum, { place }) => sum + valuesWritten(place), 0);
  if (count <= gate.maxChanges) return;
  const message = `writes ${count} values to ${pair.label}, and gate.maxChanges allows ${gate.maxChanges}`;
  const violation = { rule: { type: 'maxChanges' as const }, path: '$', line: 1, message };
  const facts = written.map(({ file, place }) => JSON.stringify([file.path, ...describe(place)]));
  blockers.violation(pair.name, pair.destination, violation, hash(facts.sort().join()));
  builder.pair(pair).violations.push({
    ...builder.violation({ path: pair.destination, name: pair.name }, violation),
    line: undefined,
  });
}

function applyFreeze({ builder, blockers, now }: Recording, pair: ConfiguredPair, checked: Checked[]): void {
  const freeze = freezeAt(pair.settings.freeze, now);
  if (!freeze || !checked.some(writesTo)) return;
  // A fact for each write, so that a merge queue can find each in the pull request that it was approved on.
  for (const { file, findings } of checked) {
    for (const finding of findings.filter(({ writes }) => writes)) {
      blockers.add('freeze', pair.name, file.path, freeze.until, ...describe(finding));
    }
  }
  const message = `writes to ${pair.label}, which is frozen until ${freeze.until}: ${freeze.reason}`;
  const violation = { rule: { type: 'freeze' as const }, path: '$', line: 1, message };
  builder
    .pair(pair)
    .violations.push({ ...builder.violation({ path: pair.destination, name: pair.name }, violation), line: undefined });
}
