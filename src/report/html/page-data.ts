/** What the page shows, as masked text. */
export interface PageData {
  headline: string;
  verdict: 'pass' | 'blocked' | undefined;
  counts: [string, number][];
  violations: string[];
  warnings: string[];
  files: PageFile[];
  matrices: PageMatrix[];
}

export interface PageFile {
  pair: string;
  name: string;
  statuses: string[];
  /** The titles of the two value columns. */
  titles: string[];
  note: string | undefined;
  diff: string;
  rows: PageRow[];
}

export interface PageRow {
  status: string;
  blocks: boolean;
  line: number | undefined;
  setting: string;
  /** Null where there is no value. */
  values: (string | null)[];
  note: string;
}

export interface PageMatrix {
  environments: string[];
  rows: { name: string; setting: string; cells: { text: string | undefined; waiting: boolean }[] }[];
}
