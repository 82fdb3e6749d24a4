// Real folders, real git and the built CLI.
import { execFileSync, spawn, spawnSync } from 'node:child_process';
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
import { fileURLToPath } from 'node:url';
import { inject } from 'vitest';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const CLI = join(ROOT, 'dist/cli.js');
export const CONFIG = '.github/envdelta.yaml';
export const SIDES = 'source: uat\ndestination: prod\n';

/** The same on every machine: no user's git config, colour or CI settings. */
export const ENV = {
  PATH: process.env.PATH,
  HOME: inject('scratch'),
  GIT_CONFIG_NOSYSTEM: '1',
  GIT_AUTHOR_NAME: 'test',
  GIT_AUTHOR_EMAIL: 'test@example.com',
  GIT_COMMITTER_NAME: 'test',
  GIT_COMMITTER_EMAIL: 'test@example.com',
};

export const link = (target) => ({ target });
export const executable = (text) => ({ executable: text });

export function scratchFolder() {
  return realpathSync(mkdtempSync(join(inject('scratch'), 'case-')));
}

export function git(cwd, args, { input, env, encoding = 'utf8' } = {}) {
  const output = execFileSync('git', args, { cwd, input, env: { ...ENV, ...env }, encoding, stdio: 'pipe' });
  return encoding === 'utf8' ? output.trim() : output;
}

/** For a program that talks to a server in this process, which must stay free to answer. */
export function runAsync(command, args, options) {
  return new Promise((resolve, reject) => {
    const child = spawn(command, args, options);
    const output = { stdout: '', stderr: '' };
    for (const stream of ['stdout', 'stderr']) {
      child[stream].setEncoding('utf8').on('data', (text) => (output[stream] += text));
    }
    child
      .on('error', reject)
      .on('close', (status) => resolve({ ...output, status, text: output.stdout + output.stderr }));
  });
}

export class Project {
  root = scratchFolder();
  env = { ...ENV };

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

  run(...args) {
    const { status, stdout, stderr } = spawnSync(process.execPath, [CLI, ...args], {
      cwd: this.root,
      env: this.env,
      input: this.input,
      encoding: 'utf8',
      maxBuffer: 2 ** 28,
    });
    return { status, stdout, stderr, text: stdout + stderr };
  }

  json(...args) {
    const { stdout, stderr } = this.run(...args, '--json');
    if (!stdout) throw new Error(stderr);
    return JSON.parse(stdout);
  }

  /** The gate's view of the last commit, with `found` as "status path" for all but older differences. */
  check(...args) {
    const report = this.json('check', '--base', 'HEAD~1', '--head', 'HEAD', ...args);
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

export const changesOf = (report) => report.files.changed.flatMap((file) => file.changes);
