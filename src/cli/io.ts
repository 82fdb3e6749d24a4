export interface Input extends NodeJS.ReadableStream {
  isTTY?: boolean;
}

export interface Output extends NodeJS.WritableStream {
  isTTY?: boolean;
  columns?: number;
}

/** What the CLI takes from its process. */
export interface Io {
  readonly cwd: string;
  readonly env: Record<string, string | undefined>;
  readonly stdin: Input;
  readonly stdout: Output;
  readonly stderr: Output;
}
