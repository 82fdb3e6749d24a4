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

/** For each environment: which apps change, which images, what is dangerous, what is uncertain, and then each app folded. */
export function clusterBlocks(apps: ManifestsReport[], tables: Tables): string[] {
  return collect(apps, ({ environment }) => environment).map((own) => {
    const environment = prose(own[0].environment);
    const changed = own.filter(({ rows }) => rows.length > 0).sort((a, b) => mainRows(b).length - mainRows(a).length);
    const alerts = groupRows(own.flatMap(({ rows }) => rows.filter((row) => row.alert)));
    const most = Math.min(MOST_OPEN_ALERTS, tables.detail.blocking);
    const parts = tables.cut(changed, tables.detail.rows, 'app', (shown) =>
      shown.map((app) => appPart(app, tables)).join('\n\n'),
    );
    const notes = bySaying(own, ({ notes: some }) => some, tables);
    const blocks = [
      `**In the ${environment} cluster**: ${summaryOf(changed)}`,
      imagesOf(own, tables),
      alerts.length > 0 &&
        `**Take care in the ${environment} cluster**\n\n${changeList(tables, alerts, WRITTEN, { files: false, most })}`,
      own.some(({ caveats }) => caveats.length > 0) &&
        `**Not certain**\n\n${bySaying(own, ({ caveats }) => caveats, tables, most)}`,
      changed.length > 0 &&
        folded(`What changes in ${plural(changed.length, 'app')}`, [parts, notes].filter(Boolean).join('\n\n')),
    ];
    return blocks.filter(Boolean).join('\n\n');
  });
}

function mainRows({ rows }: ManifestsReport): Row[] {
  return rows.filter(({ isRoutine }) => !isRoutine);
}

function namesOf(apps: ManifestsReport[]): string {
  return listWords([...new Set(apps.map(({ name }) => code(clip(name, 0, 60))))]);
}

function summaryOf(changed: ManifestsReport[]): string {
  const main = changed.filter((app) => mainRows(app).length > 0);
  const routine = changed.filter((app) => !main.includes(app));
  const resources = main.reduce((sum, app) => sum + resourcesIn(mainRows(app)), 0);
  const parts = [
    main.length > 0 &&
      `${plural(resources, 'resource')} ${resources === 1 ? 'changes' : 'change'} in ${main.length > 1 ? `${main.length} apps, ` : ''}${namesOf(main)}`,
    routine.length > 0 && `only chart, version or checksum labels change in ${namesOf(routine)}`,
  ];
  return `${parts.filter(Boolean).join('; ') || 'no change can be seen'}.`;
}

/** A list with each thing that is said once, after the apps that it is said of. */
function bySaying(
  apps: ManifestsReport[],
  saidOf: (app: ManifestsReport) => string[],
  tables: Tables,
  most?: number,
): string {
  const all = apps.flatMap((app) => saidOf(app).map((said) => ({ app, said })));
  const lines = collect(all, ({ said }) => said).map(
    (same) => `${namesOf(same.map(({ app }) => app))}: ${prose(clip(same[0].said, 0, 400))}`,
  );
  return tables.list(lines, 'note', most);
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

function appPart(app: ManifestsReport, tables: Tables): string {
  const [rows, stamps] = [mainRows(app), app.rows.filter(({ isRoutine }) => isRoutine)];
  const listOf = (some: Row[]) => changeList(tables, groupRows(some), WRITTEN, { files: false });
  const blocks = [
    `**${prose(clip(app.name, 0, 100))}**`,
    rows.length > 0 && listOf(rows),
    stamps.length > 0 && folded(`Chart, version and checksum labels (${stamps.length})`, listOf(stamps)),
  ];
  return blocks.filter(Boolean).join('\n\n');
}
