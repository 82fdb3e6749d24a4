// Starts the command line's bundle with the code that V8 compiled for the same command last time.
// Node's own compile cache is saved before a program runs, and so holds almost none of its functions.
import { closeSync, fstatSync, openSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import Module from 'node:module';
import { join } from 'node:path';
import { Script } from 'node:vm';
import { crc32 } from 'node:zlib';
import { EXIT } from './cli/exit-codes.ts';

const PROGRAM = join(__dirname, 'cli-program.js');
const CHECKSUM_BYTES = 4;

/** What Node has from version 22.8 on. */
interface CompileCache {
  enableCompileCache?: () => unknown;
  getCompileCacheDir?: () => string | undefined;
}

/** A file in the folder of Node's own cache, so that Node's settings move it or turn it off. */
function cachePath(command = ''): string | undefined {
  const node = Module as CompileCache;
  node.enableCompileCache?.();
  const folder = node.getCompileCacheDir?.();
  return folder && join(folder, `envdelta-${crc32(`${PROGRAM} ${command}`)}`);
}

/** V8 checks only the length of the source, and would run code that is damaged or from another build. */
function checksum(source: Buffer, code: Buffer): Buffer {
  const sum = Buffer.alloc(CHECKSUM_BYTES);
  sum.writeUInt32BE(crc32(code, crc32(source)));
  return sum;
}

/** The temporary folder is shared, and another user's file must not run as this one. */
function readIfOwn(path: string): Buffer | undefined {
  const descriptor = openSync(path, 'r');
  try {
    return fstatSync(descriptor).uid === (process.getuid?.() ?? 0) ? readFileSync(descriptor) : undefined;
  } finally {
    closeSync(descriptor);
  }
}

function readCode(path: string, source: Buffer): Buffer | undefined {
  try {
    const saved = readIfOwn(path);
    const code = saved?.subarray(CHECKSUM_BYTES);
    return code && saved?.subarray(0, CHECKSUM_BYTES).equals(checksum(source, code)) ? code : undefined;
  } catch {
    return undefined;
  }
}

function saveCode(path: string, source: Buffer, code: Buffer): void {
  const draft = `${path}.${process.pid}`;
  try {
    writeFileSync(draft, Buffer.concat([checksum(source, code), code]), { flag: 'wx', mode: 0o600 });
    renameSync(draft, path);
  } catch {
    // The next run is only a little slower.
  }
}

const source = readFileSync(PROGRAM);
const path = cachePath(process.argv[2]);
const cachedData = path === undefined ? undefined : readCode(path, source);
const script = new Script(`(function (require) {${source.toString()}\n})`, { filename: PROGRAM, cachedData });
if (path !== undefined && (!cachedData || script.cachedDataRejected)) {
  process.on('exit', (exitCode) => {
    // A run that ended in an error has compiled little of what the next one needs.
    if (exitCode !== EXIT.error) saveCode(path, source, script.createCachedData());
  });
}
(script.runInThisContext() as (load: NodeJS.Require) => void)(require);
