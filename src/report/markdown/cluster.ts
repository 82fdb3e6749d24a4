import { collect } from '../../lists/collect.ts';
import { clip } from '../excerpt.ts';
import { groupRows } from '../groups.ts';
import type { ManifestsReport, Row } from '../model.ts';
import { listWords, plural } from '../text.ts';
import { changeList, type Telling } from './changes.ts';
import { code, folded, prose } from './escape.ts';
import type { Tables } from './tables.ts';

const WRITTEN: Telling = { kind: 'written', source: '', destination: '' };
const MOST_IMAGES = 10;
const MOST_OPEN_ALERTS = 10;

/** For each environment: how much changes, which images, what is dangerous, and then each app folded. */
export function clusterBlocks(apps: ManifestsReport[], tables: Tables): string[] {
  return collect(apps, ({ environment }) => environment).map((own) => {
    const environment = prose(own[0].environment);
    const alerts = groupRows(own.flatMap(({ rows }) => rows.filter((row) => row.alert)));
    const most = Math.min(MOST_OPEN_ALERTS, tables.detail.blocking);
    const blocks = [
      `**In the ${environment} cluster**: ${summaryOf(own)}`,
      imagesOf(own, tables),
      alerts.length > 0 &&
        `**Take care in the ${environment} cluster**\n\n${changeList(tables, alerts, WRITTEN, { files: false, most })}`,
      folded(
        `What changes in ${plural(own.length, 'app')}`,
        tables.cut(own, tables.detail.rows, 'app', (shown) => shown.map((app) => appPart(app, tables)).join('\n\n')),
      ),
    ];
    return blocks.filter(Boolean).join('\n\n');
  });
}

function summaryOf(apps: ManifestsReport[]): string {
  const changed = apps.filter(({ rows }) => rows.length > 0);
  const resources = changed.reduce((sum, { rows }) => sum + resourcesIn(rows), 0);
  const names = (some: ManifestsReport[]) => listWords(some.map(({ name }) => code(clip(name, 0, 60))));
  const unseen = apps.filter((app) => !changed.includes(app));
  const parts = [
    changed.length > 0 &&
      `${plural(resources, 'resource')} ${resources === 1 ? 'changes' : 'change'} in ${changed.length > 1 ? `${changed.length} apps, ` : ''}${names(changed)}`,
    unseen.length > 0 && `${names(unseen)} cannot be compared in full`,
  ];
  return `${parts.filter(Boolean).join('; ')}.`;
}

function resourcesIn(rows: Row[]): number {
  return new Set(rows.map(({ document }) => document)).size;
}

function imagesOf(apps: ManifestsReport[], tables: Tables): string | false {
  const versions = (some: string[]) => some.map((version) => code(clip(version, 0, 30))).join(', ');
  const lines = apps
    .flatMap(({ images }) => images)
    .map(({ image, old, updated }) => {
      const name = code(clip(image.split('/').slice(-2).join('/'), 0, 80));
      if (old.length === 0) return `${name} ${versions(updated)} is new`;
      return updated.length === 0 ? `${name} ${versions(old)} goes` : `${name} ${versions(old)} → ${versions(updated)}`;
    });
  return (
    lines.length > 0 &&
    tables.list(
      [...new Set(lines)].map((line) => `Image ${line}`),
      'image',
      Math.min(MOST_IMAGES, tables.detail.blocking),
    )
  );
}

function appPart({ name, rows, notes }: ManifestsReport, tables: Tables): string {
  const blocks = [
    `**${prose(clip(name, 0, 100))}**`,
    rows.length > 0 && changeList(tables, groupRows(rows), WRITTEN, { files: false }),
    tables.list(
      notes.map((note) => prose(clip(note, 0, 400))),
      'note',
    ),
  ];
  return blocks.filter(Boolean).join('\n\n');
}
