// The real bare repository behind the stand-in. Starting git is most of a test's time, so this does it sparingly.
import { cpSync, existsSync, mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { git, scratchFolder } from '../project.js';

/** One time for every commit, so that tests with the same files get the same commits and can share checkouts. */
const NOW = Math.floor(Date.now() / 1000);
const COMMIT_DATES = { GIT_AUTHOR_DATE: `${NOW} +0000`, GIT_COMMITTER_DATE: `${NOW} +0000` };

const BARE_CONFIG =
  '[core]\nbare = true\n[uploadpack]\nallowAnySHA1InWant = true\nallowFilter = true\n[fastimport]\nunpackLimit = 0\n';

/** Untouched checkouts, by commit. */
const checkouts = new Map();
const commits = new Map();

export class Repository {
  bare = scratchFolder();

  constructor() {
    initialize(this.bare, BARE_CONFIG);
  }

  git(args, options = {}) {
    return git(this.bare, args, { ...options, env: { ...COMMIT_DATES, ...options.env } });
  }

  /** The commit of a revision; undefined if there is none. */
  resolve(revision) {
    // Nothing packs the refs, so each is a file.
    const isRef = revision.startsWith('refs/');
    const file = join(this.bare, isRef ? revision : `refs/heads/${revision}`);
    if (existsSync(file) && statSync(file).isFile()) return readFileSync(file, 'utf8').trim();
    if (isRef && !/[~^]/.test(revision)) return undefined;
    try {
      return this.git(['rev-parse', '--verify', '-q', `${revision}^{commit}`]);
    } catch {
      return undefined;
    }
  }

  commit(id) {
    if (!commits.has(id)) {
      const [tree, parents, message] = this.git(['show', '-s', '--format=%T%x00%P%x00%B', id]).split('\0');
      commits.set(id, { tree, parents: parents.split(' ').filter(Boolean), message });
    }
    return commits.get(id);
  }

  setRef(ref, commit) {
    mkdirSync(dirname(join(this.bare, ref)), { recursive: true });
    writeFileSync(join(this.bare, ref), `${commit}\n`);
  }

  show(revision, path) {
    return this.git(['show', `${revision}:${path}`], { encoding: 'buffer' }).toString();
  }

  /** A person's commit on a branch, which starts from main if it is new. `files` is as for `Project.write`. */
  push(branch, files, { message = 'change', daysAgo = 0 } = {}) {
    const ref = `refs/heads/${branch}`;
    const parent = this.resolve(ref) ?? this.resolve('refs/heads/main');
    const commands = [
      `commit ${ref}\ncommitter test <test@example.com> ${NOW - Math.round(daysAgo * 86_400)} +0000\n`,
      ...data(`${message}\n`),
      parent ? `from ${parent}\n` : '',
      ...Object.entries(files).flatMap(([name, content]) => fileCommand(JSON.stringify(name), content)),
    ];
    this.git(['fast-import', '--quiet'], { input: Buffer.concat(commands.map((part) => Buffer.from(part))) });
    return this.resolve(ref);
  }

  /** A new folder with a commit checked out at depth 1, as actions/checkout leaves it. */
  checkOut(commit) {
    const config = `[remote "origin"]\nurl = ${pathToFileURL(this.bare).href}\nfetch = +refs/heads/*:refs/remotes/origin/*\n`;
    if (!checkouts.has(commit)) {
      const original = scratchFolder();
      initialize(join(original, '.git'), config);
      git(original, ['fetch', '-q', '--depth=1', 'origin', commit]);
      git(original, ['checkout', '-q', commit]);
      checkouts.set(commit, original);
    }
    const workspace = scratchFolder();
    cpSync(checkouts.get(commit), workspace, { recursive: true, verbatimSymlinks: true });
    writeFileSync(join(workspace, '.git/config'), config);
    return workspace;
  }
}

/** A checkout of only `.github`, with no blob beyond those, as `sparse-checkout` gives. */
export function sparseCheckout(bare, commit) {
  const workspace = scratchFolder();
  git(workspace, ['init', '-q']);
  git(workspace, ['remote', 'add', 'origin', pathToFileURL(bare).href]);
  git(workspace, ['fetch', '-q', '--depth=1', '--filter=blob:none', 'origin', commit]);
  git(workspace, ['sparse-checkout', 'set', '.github']);
  git(workspace, ['checkout', '-q', commit]);
  return workspace;
}

/** What `git init` makes. */
function initialize(folder, config) {
  for (const name of ['objects', 'refs']) mkdirSync(join(folder, name), { recursive: true });
  writeFileSync(join(folder, 'HEAD'), 'ref: refs/heads/main\n');
  writeFileSync(join(folder, 'config'), config);
}

const data = (content) => [`data ${Buffer.byteLength(content)}\n`, content, '\n'];

function fileCommand(path, content) {
  if (content === null) return [`D ${path}\n`];
  if (content.target) return [`M 120000 inline ${path}\n`, ...data(content.target)];
  if (content.executable) return [`M 100755 inline ${path}\n`, ...data(content.executable)];
  return [`M 100644 inline ${path}\n`, ...data(content)];
}
