import { EnvdeltaError, errorsIn } from '../errors/errors.ts';
import { collect } from '../lists/collect.ts';
import type { Data } from '../mask/data.ts';
import { shortPath } from '../paths/path.ts';
import { clip, excerpts } from './excerpt.ts';
import { passes, rowsOf, shownSource, shownValues, type Report, type Row } from './model.ts';
import { STATUSES } from './statuses.ts';
import { sanitize } from './text.ts';

export interface Annotation {
  path: string;
  line: number;
  level: 'notice' | 'warning' | 'failure';
  title: string;
  message: string;
}

const MOST = 250;

export function annotationsFor(result: Report | Error): Annotation[] {
  return result instanceof Error ? errorAnnotations(result) : reportAnnotations(result);
}

function errorAnnotations(error: Error): Annotation[] {
  const annotations = errorsIn(error).flatMap((each): Annotation[] => {
    if (!(each instanceof EnvdeltaError) || !each.position?.line) return [];
    const { file: path, line } = each.position;
    return [
      {
        path,
        line,
        level: 'failure',
        title: 'envdelta cannot read this',
        message: sanitize(clip(each.reason, 0, 2000)),
      },
    ];
  });
  return annotations.slice(0, MOST);
}

/** What blocks, then what warns, each at its file and line. An anchor's many places make one. */
function reportAnnotations(report: Report): Annotation[] {
  const blocking = passes(report) ? 'warning' : 'failure';
  const found = report.pairs.flatMap((pair): Annotation[] => [
    ...pair.violations.flatMap(({ file, line, path, old, updated, message, rule }): Annotation[] => {
      const level = report.kind === 'check' ? blocking : 'warning';
      return line
        ? [
            {
              path: file,
              line,
              level,
              title: `Stop rule: ${rule.type}`,
              message: `${shortPath(path)} ${message}: ${change(old, updated)}`,
            },
          ]
        : [];
    }),
    ...rowsOf(pair)
      .filter((row) => row.blocks || STATUSES[row.status].annotated)
      .map((row): Annotation => {
        const place = row.status === 'pending' && row.sourceAt ? row.sourceAt : { file: row.file, line: row.line ?? 1 };
        return {
          path: place.file,
          line: place.line,
          level: row.blocks ? blocking : 'notice',
          title: `${STATUSES[row.status].label} in ${pair.label}`,
          message: describe(row, pair.sourceName),
        };
      }),
  ]);
  const policies = (report.policy?.files ?? []).map((path): Annotation => {
    return {
      path,
      line: 1,
      level: report.policy?.blocks ? blocking : 'notice',
      title: 'Policy',
      message: 'This changes the rules that envdelta judges by.',
    };
  });
  const warnings = report.warnings.flatMap(({ file, line, message, old }): Annotation[] =>
    file && line && !old ? [{ path: file, line, level: 'warning', title: 'envdelta', message }] : [],
  );
  return collect([...policies, ...found, ...warnings], ({ path, line, title }) => `${path}\0${line}\0${title}`)
    .map((same) => ({
      ...same[0],
      message:
        sanitize(clip([...new Set(same.slice(0, 5).map(({ message }) => message))].join('\n'), 0, 2000)) +
        (same.length > 5 ? `\nand ${same.length - 5} more` : ''),
    }))
    .sort((a, b) => Number(b.level === 'failure') - Number(a.level === 'failure'))
    .slice(0, MOST);
}

function describe(row: Row, source: string): string {
  if (row.path === '$' && (row.old === undefined || row.updated === undefined)) {
    return `${row.document ?? 'The file'} is ${row.old === undefined ? 'added' : 'removed'}.`;
  }
  const values = row.writes
    ? `${show(shownValues(row)).join(' → ')}; ${source} has ${show([shownSource(row)])[0]}`
    : `${show([row.old, shownSource(row)]).join(`; ${source} has `)}`;
  return `${shortPath(row.path)}: ${values}`;
}

function change(old: Data | undefined, updated: Data | undefined): string {
  return show([old, updated]).join(' → ');
}

function show(versions: (Data | undefined)[]): string[] {
  return excerpts(versions, { lines: 3, width: 120 }).map((lines) => lines?.join(' ') ?? '(none)');
}
