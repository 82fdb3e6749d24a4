import type { Config } from './load.ts';

/** The first line that holds a glob, a path or a baseline. These are plain strings, which carry no node, so the text is searched. */
export function findInConfig({ files, path }: Config, text: string): { file: string; line?: number } {
  for (const [file, bytes] of files.bytes) {
    const lines = bytes.toString().split('\n');
    const index = lines.findIndex((line) => mentions(line, text));
    if (index >= 0) return { file, line: index + 1 };
  }
  return { file: path };
}

/** Whether a line that is not a comment holds the text, other than as the start of something longer. */
function mentions(line: string, text: string): boolean {
  const [, ...followers] = line.split(text);
  return !/^\s*#/.test(line) && followers.some((rest) => /^(?:$|[\s'",:\]}])/.test(rest));
}
