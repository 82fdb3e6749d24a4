export interface Input extends NodeJS.ReadableStream {
  isTTY?: boolean;
}

export interface OutputStream extends NodeJS.WritableStream {
  isTTY?: boolean;
  columns?: number;
}

/** What the CLI takes from its process. */
export interface Io {
  readonly cwd: string;
  readonly env: Record<string, string | undefined>;
  readonly stdin: Input;
  readonly stdout: OutputStream;
  readonly stderr: OutputStream;
}
