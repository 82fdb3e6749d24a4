import { Spelled, type Data } from '../mask/data.ts';
import type { Matrix } from './model.ts';
import { settingOf } from './wording.ts';

/** The matrices of all chains as one table of services by environments, with versions first. */
export interface Board {
  environments: string[];
  rows: BoardRow[];
}

export interface BoardRow {
  service: string;
  setting: string;
  isVersion: boolean;
  standing: boolean;
  /** Undefined for an environment that this file is not compared with. */
  cells: (Matrix['rows'][number]['cells'][number] | undefined)[];
}

export function boardOf(matrices: Matrix[]): Board {
  const namesIn = ({ environments }: Matrix) => environments;
  const used = matrices.filter(({ rows }) => rows.length > 0);
  const environments = inOneOrder(used.map(namesIn));
  const rows = used.flatMap((matrix) => {
    const columns = environments.map((name) => namesIn(matrix).indexOf(name));
    return matrix.rows.map((row): BoardRow => {
      const cells = shortened(row);
      return {
        ...serviceAndSetting(row),
        isVersion: row.isVersion ?? false,
        standing: row.standing ?? false,
        cells: columns.map((at) => cells[at]),
      };
    });
  });
  const rank = ({ standing, isVersion }: BoardRow) => Number(standing) * 2 + Number(!isVersion);
  return { environments, rows: rows.sort((a, b) => rank(a) - rank(b) || a.service.localeCompare(b.service, 'en')) };
}

/** The board without its standing differences, and without the environments that have nothing else. */
export function withoutStanding({ environments, rows: all }: Board): Board {
  const rows = all.filter(({ standing }) => !standing);
  const isUsed = (_: unknown, at: number) => rows.some(({ cells }) => cells[at]);
  return {
    environments: environments.filter(isUsed),
    rows: rows.map((row) => ({ ...row, cells: row.cells.filter(isUsed) })),
  };
}

/** Every name once. A name that is new goes before the next one of its chain that is placed already. */
export function inOneOrder(chains: string[][]): string[] {
  const order: string[] = [];
  for (const chain of chains) {
    for (const [at, name] of chain.entries()) {
      if (order.includes(name)) continue;
      const next = chain.slice(at + 1).find((later) => order.includes(later));
      order.splice(next === undefined ? order.length : order.indexOf(next), 0, name);
    }
  }
  return order;
}

/** Where one file lists all the services, the item that names the service need not be repeated in the setting. */
function serviceAndSetting({ service, document, path }: Matrix['rows'][number]): Pick<BoardRow, 'service' | 'setting'> {
  const setting = settingOf({ document, path });
  const [, rest] = setting.split(`[name=${service}]`);
  return { service, setting: rest === undefined ? setting : rest.replace(/^\./, '') || '(whole item)' };
}

/** An image that is the same everywhere is shown by its tag, and a whole file or document by its presence. */
function shortened({ cells, path, isVersion }: Matrix['rows'][number]) {
  const imageOf = (value: Data | undefined) =>
    typeof value === 'string' ? /^[^:@]*\/[^:@]*:/.exec(value)?.[0] : undefined;
  const [image, ...others] = new Set(
    cells.filter(({ value }) => value !== undefined).map(({ value }) => imageOf(value)),
  );
  return cells.map((cell) => {
    const { value } = cell;
    if (value !== undefined && path === '$') return { ...cell, value: 'present' };
    const isTagEnough = isVersion && image && others.length === 0 && typeof value === 'string';
    return isTagEnough ? { ...cell, value: new Spelled(value.slice(image.length)) } : cell;
  });
}
