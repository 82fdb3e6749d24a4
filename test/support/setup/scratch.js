// Makes the folder that holds every test's files, and is the home of the programs that tests run.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Spares git the work that only a long-lived repository needs. */
const GIT_CONFIG = `[core]
fsync = none
[gc]
auto = 0
[maintenance]
auto = false
[init]
templateDir =
`;

export default function setup({ provide }) {
  const scratch = mkdtempSync(join(tmpdir(), 'envdelta-test-'));
  writeFileSync(join(scratch, '.gitconfig'), GIT_CONFIG);
  provide('scratch', scratch);
  return () => rmSync(scratch, { recursive: true, force: true });
}
