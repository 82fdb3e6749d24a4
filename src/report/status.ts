import { clip } from './excerpt.ts';
import { plural } from './text.ts';

/** Which version of each service is where. It holds no secret and no masked value. */
export interface StatusTable {
  environments: string[];
  rows: StatusRow[];
  steps: StepTime[];
  /** The time that history was read back to, if it goes further. */
  readSince: number | undefined;
}

/** A service's main version or, with `setting`, another of its versions on which the environments differ. */
export interface StatusRow {
  service: string;
  setting?: string;
  cells: Record<string, StatusCell | undefined>;
}

export interface StatusCell {
  version: string;
  /** Other versions in the same environment, as in its other regions. */
  others: string[];
  /** The commit that brought it, if that was found. */
  commit?: { id: string; time: number };
  /** It comes from a base or a chart. */
  inherited?: boolean;
  /** Set if the environment before has a later version, with the time that it got that if known. */
  behind?: { since: number | undefined };
}

/** How long the versions that a destination has now took to come from its source. */
export interface StepTime {
  source: string;
  destination: string;
  medianSeconds: number;
  versions: number;
}

/** Such as `5m`, `3h` or `12d`. */
export function shortDuration(seconds: number): string {
  if (seconds < 3600) return `${Math.max(0, Math.floor(seconds / 60))}m`;
  return seconds < 2 * 86_400 ? `${Math.floor(seconds / 3600)}h` : `${Math.floor(seconds / 86_400)}d`;
}

const ageOf = (time: number) => shortDuration(Date.now() / 1000 - time);

export function rowName({ service, setting }: StatusRow): string {
  return setting === undefined ? service : `${service} (${setting})`;
}

/** What follows a version: its age, or for how long it has been behind. */
export function cellEnding({ commit, behind, others }: StatusCell): string {
  const more = others.length > 0 ? ` +${others.length}` : '';
  if (behind) return `${more} *${behind.since === undefined ? '' : ageOf(behind.since)}`;
  return commit ? `${more} ${ageOf(commit.time)}` : more;
}

/** A version in at most some characters. */
export function shortVersion({ version, inherited }: StatusCell, width: number): string {
  const text = version.replace(/^sha256:|(?<=\b[\da-f]{7})[\da-f]{25,}/g, '');
  const room = Math.max(5, width - (inherited ? 2 : 0));
  const short = [text, ...aroundCommit(text)].find(({ length }) => length <= room) ?? withoutMiddle(text, room);
  return inherited ? `(${short})` : short;
}

/** Of a tag such as `prod-4f2a91c-20260820101217`, the commit is what tells it from others. */
function aroundCommit(tag: string): string[] {
  const [, before, commit, after] = /^(.*?)\b((?=\d*[a-f])[\da-f]{7})(.*)$/.exec(tag) ?? [];
  if (!commit) return [];
  const ending = after ? '…' : '';
  return [`${before}${commit}${ending}`, `${before ? '…' : ''}${commit}${ending}`, commit];
}

/** The end is kept, since builds of one branch differ only there. */
function withoutMiddle(text: string, room: number): string {
  const half = room >> 1;
  return clip(text, 0, half) + text.slice(half + 1 - room);
}

export function cellText(cell: StatusCell, width: number): string {
  return shortVersion(cell, width) + cellEnding(cell);
}

/** What the marks in a table mean, and how long each step takes. */
export function statusNotes({ rows, steps, readSince }: StatusTable): string[] {
  const cells = rows.flatMap((row) => Object.values(row.cells));
  const has = (test: (cell: StatusCell) => unknown) => cells.some((cell) => cell && test(cell));
  const notes = [
    has(({ commit }) => commit) &&
      `Each version has its age${readSince === undefined ? '' : `, if that is under ${ageOf(readSince)}`}.`,
    has(({ behind }) => behind) && '* marks one that is behind the environment before it, and for how long.',
    has(({ inherited }) => inherited) && 'One in brackets comes from a base.',
    has(({ others }) => others.length) && '+N counts other versions in that environment.',
    ...steps.map(
      ({ source, destination, medianSeconds, versions }) =>
        `From ${source} to ${destination} took ${shortDuration(medianSeconds)}, as the median of ${plural(versions, 'version')}.`,
    ),
  ];
  return notes.filter((note) => note !== false);
}

export function statusJson({ environments, rows, steps }: StatusTable): object {
  const dateOf = (time: number | undefined) => (time === undefined ? null : new Date(time * 1000).toISOString());
  const cellsOf = ({ cells }: StatusRow) =>
    Object.fromEntries(
      environments.flatMap((name) => {
        const cell = cells[name];
        if (!cell) return [];
        const { version, others, commit, inherited, behind } = cell;
        const known = { version, since: dateOf(commit?.time), commit: commit?.id ?? null, inherited };
        return [
          [
            name,
            {
              ...known,
              otherVersions: others.length > 0 ? others : undefined,
              behind: behind && { since: dateOf(behind.since) },
            },
          ],
        ];
      }),
    );
  const services = rows
    .filter(({ setting }) => setting === undefined)
    .map((row) => ({
      name: row.service,
      environments: cellsOf(row),
      settings: rows
        .filter(({ service, setting }) => service === row.service && setting !== undefined)
        .map((other) => ({ name: other.setting, environments: cellsOf(other) })),
    }));
  return { schemaVersion: 1, environments, services, steps };
}
