import { gunzipSync } from 'node:zlib';
import { Parser } from 'tar/parse';
import { asError, ToolError } from '../errors/errors.ts';
import type { Files } from './tools.ts';

const MAX_ARCHIVE_BYTES = 100 * 2 ** 20;

/** The files of a chart's `.tgz`, by their paths under its top folder. */
export function unpack(archive: Buffer): Files {
  const files: Files = new Map();
  const parser = new Parser({
    onReadEntry(entry) {
      const chunks: Buffer[] = [];
      entry.on('data', (chunk) => chunks.push(chunk));
      entry.on(
        'end',
        () => entry.type === 'File' && files.set(entry.path.slice(entry.path.indexOf('/') + 1), Buffer.concat(chunks)),
      );
    },
  });
  try {
    parser.end(gunzipSync(archive, { maxOutputLength: MAX_ARCHIVE_BYTES }));
  } catch (error) {
    throw new ToolError('tool-failed', `a packed chart cannot be read: ${asError(error).message}`);
  }
  if (!files.has('Chart.yaml')) throw new ToolError('tool-failed', 'a packed chart has no Chart.yaml.');
  return files;
}
