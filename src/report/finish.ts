import { asConfigured, fileOf } from '../formats/part-path.ts';
import { scrubData, type Data } from '../mask/data.ts';
import type { Masker } from '../mask/masker.ts';
import { hide } from '../mask/spans.ts';
import { findEmbedded } from '../meaning/secrets/embedded.ts';
import type { Draft, FileReport, Matrix, PairReport, Report, Row, ViolationReport } from './model.ts';
import type { StatusCell, StatusTable } from './status.ts';

/**
 * The one way from a draft to a report. Each value was masked where it stands as its file was read;
 * now that every file is read, each secret is also removed wherever else it recurs.
 */
export function finishReport(draft: Draft, masker: Masker): Report {
  const scrubber = new ReportScrubber(masker);
  const warnings = new Map(draft.warnings.map((warning) => [JSON.stringify(warning), warning]));
  const { policy, matrix } = draft;
  return {
    ...draft,
    masked: true,
    pairs: draft.pairs.map((pair) => scrubber.pair(pair)),
    warnings: [...warnings.values()].map((warning) => ({
      ...warning,
      file: warning.file && fileOf(warning.file),
      message: masker.scrub(warning.message),
    })),
    policy: policy && {
      ...policy,
      notes: policy.notes.map((note) => ({ ...note, text: scrubMessage(note.text, masker) })),
    },
    status: draft.status && scrubber.status(draft.status),
    matrix: matrix?.map((chain) => scrubber.matrix(chain)),
  };
}

/** Masks text that came from no file, such as a commit's subject or a tool's error. */
export function scrubMessage(message: string, masker: Masker): string {
  return masker.scrub(hide(message, findEmbedded(message)));
}

class ReportScrubber {
  private readonly scrub: (text: string) => string;

  constructor(private readonly masker: Masker) {
    this.scrub = (text) => masker.scrub(text);
  }

  pair(pair: PairReport): PairReport {
    return {
      ...pair,
      source: asConfigured(pair.source),
      destination: asConfigured(pair.destination),
      files: pair.files.toSorted((a, b) => (a.name < b.name ? -1 : 1)).map((file) => this.file(file)),
      violations: pair.violations.map((violation) => this.violation(violation)),
      boxes: pair.boxes?.map((box) => ({ ...box, row: this.row(box.row) })),
      manifests: pair.manifests.map((rendered) => ({
        ...rendered,
        name: this.scrub(rendered.name),
        images: rendered.images.map(({ image, old, updated }) => ({
          image: this.scrub(image),
          old: old.map(this.scrub),
          updated: updated.map(this.scrub),
        })),
        notes: rendered.notes.map(this.scrub),
        caveats: rendered.caveats.map(this.scrub),
        rows: rendered.rows.map((row) => this.row(row)),
      })),
    };
  }

  status(table: StatusTable): StatusTable {
    const cell = (one: StatusCell | undefined) =>
      one && { ...one, version: this.scrub(one.version), others: one.others.map(this.scrub) };
    const rows = table.rows.map(({ service, setting, cells }) => ({
      service: this.scrub(service),
      setting: this.text(setting),
      cells: Object.fromEntries(Object.entries(cells).map(([name, one]) => [name, cell(one)])),
    }));
    return { ...table, rows };
  }

  matrix({ rows, ...names }: Matrix): Matrix {
    return {
      ...names,
      rows: rows.map((row) => ({
        ...row,
        ...this.setting(row),
        service: this.scrub(row.service),
        cells: row.cells.map((cell) => ({ ...cell, value: this.data(cell.value) })),
      })),
    };
  }

  private file(file: FileReport): FileReport {
    return {
      ...file,
      path: fileOf(file.path),
      sourcePath: file.sourcePath && fileOf(file.sourcePath),
      diff: this.scrub(file.diff),
      content: this.text(file.content),
      reason: this.text(file.reason),
      rows: file.rows.map((row) => this.row(row)),
    };
  }

  private row(row: Row): Row {
    const { provenance, source, focus } = row;
    const commit = <T extends { subject: string }>(found: T | undefined) =>
      found && { ...found, subject: scrubMessage(found.subject, this.masker) };
    return {
      ...row,
      ...this.setting(row),
      file: fileOf(row.file),
      service: this.scrub(row.service),
      copy: this.text(row.copy),
      note: this.text(row.note),
      alert: this.text(row.alert),
      old: this.data(row.old),
      updated: this.data(row.updated),
      wanted: this.data(row.wanted),
      source: source && { ...source, value: this.data(source.value) },
      focus: focus && {
        ...focus,
        old: focus.old.map(this.scrub),
        updated: focus.updated.map(this.scrub),
        source: focus.source.map(this.scrub),
      },
      sourceCommit: commit(row.sourceCommit),
      provenance: provenance && {
        ...provenance,
        source: commit(provenance.source),
        destination: commit(provenance.destination),
        steps: provenance.steps?.flatMap((step) => commit(step) ?? []),
        undone: undefined,
        sourcePath: undefined,
      },
    };
  }

  private violation(violation: ViolationReport): ViolationReport {
    return {
      ...violation,
      file: fileOf(violation.file),
      ...this.setting(violation),
      message: this.scrub(violation.message),
      old: this.data(violation.old),
      updated: this.data(violation.updated),
    };
  }

  private setting({ path, document }: Pick<Row, 'path' | 'document'>) {
    return { path: this.scrub(path), document: this.text(document) };
  }

  private text(text: string | undefined): string | undefined {
    return text && this.scrub(text);
  }

  private data(data: Data | undefined): Data | undefined {
    return data === undefined ? undefined : scrubData(data, this.scrub);
  }
}
