export type Tab = 'Overview' | 'Files' | 'Matrix';

/** What the page shows, as masked text. */
export interface PageData {
  headline: string;
  verdict: 'pass' | 'blocked' | undefined;
  counts: [string, number][];
  violations: string[];
  warnings: { title: string; lines: string[] }[];
  files: PageFile[];
  /** Only a plan has an overview. */
  environments: PageEnvironment[] | undefined;
  matrix: PageMatrix | undefined;
  status: PageStatus | undefined;
  opensOn: Tab;
}

/** Which version of each service is where. */
export interface PageStatus {
  environments: string[];
  rows: { name: string; cells: ({ text: string; waiting: boolean } | null)[] }[];
  notes: string[];
}

export interface PageEnvironment {
  name: string;
  sources: string[];
}

export interface PageFile {
  environment: string;
  /** It only stands, is held, or only the destination has it. The tree lists it when it is asked for. */
  isQuiet: boolean;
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
  /** Where the overview counts it. */
  kind: 'travels' | 'person' | 'hotfix' | 'standing' | 'other';
  line: number | undefined;
  setting: string;
  /** Null where there is no value. */
  values: (string | null)[];
  note: string;
}

export interface PageMatrix {
  environments: string[];
  rows: {
    service: string;
    setting: string;
    isVersion: boolean;
    standing: boolean;
    /** Null for an environment that the file is not compared with. */
    cells: ({ text: string | undefined; waiting: boolean } | null)[];
  }[];
}
