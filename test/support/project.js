// Real folders, real git and the CLI.
import { execFileSync } from 'node:child_process';
import {
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { Readable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import { inject } from 'vitest';
import { main } from '../../src/cli/main.ts';
import { ALWAYS_BUNDLE, programs, runChild, runInProcess } from './process.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const CONFIG = '.github/envdelta.yaml';
export const SIDES = 'source: uat\ndestination: prod\n';

/** The same on every machine: no user's git config, colour or CI settings. */
export const ENV = {
  PATH: process.env.PATH,
  HOME: inject('scratch'),
  GIT_CONFIG_NOSYSTEM: '1',
  // Sample hooks, and the housekeeping that follows each commit, would only slow the tests down.
  GIT_TEMPLATE_DIR: '',
  GIT_CONFIG_PARAMETERS: "'maintenance.auto=false' 'gc.auto=0'",
  GIT_AUTHOR_NAME: 'test',
  GIT_AUTHOR_EMAIL: 'test@example.com',
  GIT_COMMITTER_NAME: 'test',
  GIT_COMMITTER_EMAIL: 'test@example.com',
};

export const builtCli = () => join(programs().dist, 'cli.js');

export const link = (target) => ({ target });
export const executable = (text) => ({ executable: text });

export function scratchFolder() {
  return realpathSync(mkdtempSync(join(inject('scratch'), 'case-')));
}

export function git(cwd, args, { input, env, encoding = 'utf8' } = {}) {
  const output = execFileSync('git', args, { cwd, input, env: { ...ENV, ...env }, encoding, stdio: 'pipe' });
  return encoding === 'utf8' ? output.trim() : output;
}

export class Project {
  root = scratchFolder();
  env = { ...ENV };
  /** Standard input. */
  input = '';
  /** Whether the CLI runs from dist/ and not in this process. */
  bundle = false;

  constructor(files = {}) {
    this.write(files);
  }

  /** Null deletes a file. */
  write(files) {
    for (const [name, content] of Object.entries(files)) {
      const file = join(this.root, name);
      mkdirSync(dirname(file), { recursive: true });
      rmSync(file, { force: true, recursive: true });
      if (content?.target) symlinkSync(content.target, file);
      else if (content !== null) {
        writeFileSync(file, content.executable ?? content, { mode: content.executable ? 0o755 : 0o644 });
      }
    }
    return this;
  }

  read(name, encoding = 'utf8') {
    return readFileSync(join(this.root, name), encoding);
  }

  /** Every file and folder beneath one, with its content. */
  tree(folder) {
    const names = readdirSync(join(this.root, folder), { recursive: true }).sort();
    return Object.fromEntries(
      names.map((name) => [
        name,
        statSync(join(this.root, folder, name)).isFile() ? this.read(join(folder, name)) : 'folder',
      ]),
    );
  }

  git(...args) {
    return git(this.root, args);
  }

  commit(files = {}, { message = 'change', daysAgo = 0 } = {}) {
    if (!readdirSync(this.root).includes('.git')) this.git('init', '-q', '-b', 'main');
    this.write(files).git('add', '-A');
    const date = new Date(Date.now() - daysAgo * 86_400_000).toISOString();
    git(this.root, ['commit', '-q', '--allow-empty', '-m', message], {
      env: { GIT_COMMITTER_DATE: date, GIT_AUTHOR_DATE: date },
    });
    return this;
  }

  /** Resolves to `{ status, stdout, stderr, text }`. */
  run(...args) {
    const { root: cwd, env, input } = this;
    if (this.bundle || ALWAYS_BUNDLE) return runChild(process.execPath, [builtCli(), ...args], { cwd, env, input });
    return runInProcess({ cwd, env }, (output) => main(args, { cwd, env, stdin: Readable.from([input]), ...output }));
  }

  /** The exit code of a run. */
  async status(...args) {
    return (await this.run(...args)).status;
  }

  async json(...args) {
    const { stdout, stderr } = await this.run(...args, '--json');
    if (!stdout) throw new Error(stderr);
    return JSON.parse(stdout);
  }

  /** The gate's view of the last commit, with `found` as "status path" for all but older differences. */
  async check(...args) {
    const report = await this.json('check', '--base', 'HEAD~1', '--head', 'HEAD', ...args);
    const own = report.findings.filter(({ status }) => status !== 'existing');
    return {
      ...report,
      found: own.map(({ status, document, path }) =>
        [status, document, status !== 'policy' && path].filter(Boolean).join(' '),
      ),
    };
  }
}

/** A project with one file, a.yaml, in uat and in prod. */
export function twoSides(uat, prod, config = '', more = {}) {
  return new Project({ [CONFIG]: SIDES + config, 'uat/a.yaml': uat, 'prod/a.yaml': prod, ...more });
}

/** `twoSides` with `ttl: 60` on both, committed. */
export const equalSides = (config, more) => twoSides('ttl: 60\n', 'ttl: 60\n', config, more).commit();

/** Awaits `work` for each item in turn. */
export async function mapInTurn(items, work) {
  const results = [];
  for (const item of items) results.push(await work(item));
  return results;
}

export const changesOf = (report) => report.files.changed.flatMap((file) => file.changes);
