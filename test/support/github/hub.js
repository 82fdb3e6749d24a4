// A repository on a stand-in for GitHub, backed by a real bare repository, and a runner for the built Action.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, inject } from 'vitest';
import { parse } from 'yaml';
import { ENV, git, Project, ROOT, runAsync, scratchFolder } from '../project.js';
import { API_PATH, serve } from './server.js';

const ACTION = parse(readFileSync(join(ROOT, 'action.yml'), 'utf8'));
const REPOSITORY = { full_name: 'acme/deploy', default_branch: 'main' };
const WRITES = ['contents', 'pull-requests', 'statuses', 'checks'];

export const user = (login) => ({ login, type: login.endsWith('[bot]') ? 'Bot' : 'User' });

export const TOKENS = {
  workflow: { text: 'ghs_workflow', user: user('github-actions[bot]'), writes: WRITES },
  readOnly: { text: 'ghs_readonly', user: user('github-actions[bot]'), writes: [] },
  app: { text: 'ghs_app', user: user('deployer[bot]'), writes: WRITES, readsTeams: true },
  personal: { text: 'ghp_personal', user: user('robot'), writes: WRITES.slice(0, 3) },
};

export async function startHub(files, options) {
  const hub = new Hub(files, options);
  hub.server = await serve(hub);
  return hub;
}

class Hub {
  bare = scratchFolder();
  token = TOKENS.workflow;
  access = { author: 'write', maintainer: 'write', admin: 'admin' };
  teams = {};
  actionsMayOpenPulls = true;
  allowsAutoMerge = true;
  pulls = [];
  comments = [];
  reviews = [];
  statuses = [];
  checkRuns = [];
  calls = [];
  violations = [];
  /** Given each request's line and number, returns the fault to answer with, if any. */
  interfere = undefined;
  env = {};
  #ids = 0;
  #clock = Date.now() + 3_600_000;

  constructor(files, options) {
    this.git(['init', '-q', '--bare', '-b', 'main']);
    this.git(['config', 'uploadpack.allowAnySHA1InWant', 'true']);
    this.work = new Project(files).commit({}, options);
    this.work.git('remote', 'add', 'origin', this.bare);
    this.work.git('push', '-q', 'origin', 'main');
  }

  git(args, options) {
    return git(this.bare, args, options);
  }

  resolve(revision) {
    try {
      return this.git(['rev-parse', '--verify', '-q', `${revision}^{commit}`]);
    } catch {
      return undefined;
    }
  }

  show(revision, path) {
    return this.git(['show', `${revision}:${path}`], { encoding: 'buffer' }).toString();
  }

  /** A person's commit on a branch, which starts from main if it is new. */
  push(branch, files, options) {
    this.work.git('fetch', '-q', 'origin');
    this.work.git('checkout', '-q', '-B', branch, `origin/${this.resolve(`refs/heads/${branch}`) ? branch : 'main'}`);
    this.work.commit(files, options).git('push', '-q', 'origin', branch);
    return this.resolve(branch);
  }

  add(list, thing) {
    const id = ++this.#ids;
    list.push({ id, html_url: `https://git.example/acme/deploy/items/${id}`, ...thing });
    return list.at(-1);
  }

  #now() {
    return new Date((this.#clock += 1000)).toISOString();
  }

  addPull(branch, { fork, ...fields } = {}) {
    const number = this.pulls.length + 1;
    const head = { ref: branch, repo: fork ? { full_name: 'stranger/deploy' } : REPOSITORY };
    const base = { ref: 'main', sha: this.resolve('main'), repo: REPOSITORY };
    this.add(this.pulls, {
      number,
      node_id: `PR_${number}`,
      state: 'open',
      user: user('author'),
      head,
      base,
      merged_at: null,
      auto_merge: null,
      ...fields,
    });
    return this.pull(number);
  }

  openPull(files, fields) {
    const branch = `change-${this.pulls.length + 1}`;
    this.push(branch, files);
    return this.addPull(branch, fields);
  }

  pull(number) {
    const pull = this.pulls[number - 1];
    if (pull?.state === 'open') pull.head.sha = this.resolve(pull.head.ref);
    return pull;
  }

  /** The commit that merging would give; undefined on a conflict. */
  testMerge({ number }, onto = 'main') {
    const { head } = this.pull(number);
    try {
      const tree = this.git(['merge-tree', '--write-tree', onto, head.sha]);
      return this.git([
        'commit-tree',
        tree,
        '-p',
        onto,
        '-p',
        head.sha,
        '-m',
        `Merge pull request #${number} from acme/${head.ref}`,
      ]);
    } catch {
      return undefined;
    }
  }

  merge(pull) {
    this.git(['update-ref', 'refs/heads/main', this.testMerge(pull)]);
    Object.assign(pull, { state: 'closed', merged_at: this.#now() });
  }

  say(number, who, body) {
    const time = this.#now();
    return this.add(this.comments, {
      number,
      user: typeof who === 'string' ? user(who) : who,
      body,
      created_at: time,
      updated_at: time,
    });
  }

  edit(comment, body) {
    return Object.assign(comment, { body, updated_at: this.#now() });
  }

  review({ number }, login, state = 'APPROVED') {
    return this.add(this.reviews, {
      number,
      user: user(login),
      state,
      commit_id: this.pull(number).head.sha,
      submitted_at: this.#now(),
    });
  }

  get ownComments() {
    return this.comments.filter((comment) => comment.user.login === this.token.user.login);
  }

  status(commit, context = 'envdelta/gate') {
    return this.statuses.findLast((status) => status.sha === commit && status.context === context);
  }

  /** The event that GitHub would send for a pull request as it is now. */
  event(name, { number }, more = {}) {
    const merge = this.testMerge({ number });
    const ref = `refs/pull/${number}/merge`;
    if (merge) this.git(['update-ref', ref, merge]);
    this.git(['update-ref', `refs/pull/${number}/head`, this.pull(number).head.sha]);
    const privileged = name === 'issue_comment' || name === 'pull_request_target';
    const payload =
      name === 'issue_comment'
        ? { issue: { number, pull_request: {} } }
        : { pull_request: structuredClone(this.pull(number)) };
    return {
      name,
      payload: { ...payload, ...more },
      ...(privileged ? { commit: this.resolve('main'), ref: 'refs/heads/main' } : { commit: merge, ref }),
    };
  }

  check(pull, inputs) {
    return this.run(this.event('pull_request', pull), inputs);
  }

  onMain(name, inputs, payload = {}) {
    return this.run({ name, payload, commit: this.resolve('main'), ref: 'refs/heads/main' }, inputs);
  }

  /** Checks the event's commit out at depth 1, as actions/checkout does, and runs the Action on Node 24. */
  async run({ name, payload, commit, ref }, inputs = {}) {
    const [workspace, temp] = [scratchFolder(), scratchFolder()];
    git(workspace, ['init', '-q']);
    git(workspace, ['remote', 'add', 'origin', pathToFileURL(this.bare).href]);
    git(workspace, ['fetch', '-q', '--depth=1', 'origin', commit]);
    git(workspace, ['checkout', '-q', commit]);
    const files = { event: JSON.stringify({ repository: REPOSITORY, ...payload }), output: '', summary: '' };
    for (const [file, content] of Object.entries(files)) writeFileSync(join(temp, file), content);
    const defaults = Object.fromEntries(
      Object.entries(ACTION.inputs).map(([input, spec]) => [input, spec.default ?? '']),
    );
    const given = Object.entries({ ...defaults, 'github-token': this.token.text, ...inputs });
    const env = {
      ...ENV,
      ...Object.fromEntries(given.map(([input, value]) => [`INPUT_${input.toUpperCase()}`, String(value)])),
      GITHUB_EVENT_NAME: name,
      GITHUB_EVENT_PATH: join(temp, 'event'),
      GITHUB_OUTPUT: join(temp, 'output'),
      GITHUB_STEP_SUMMARY: join(temp, 'summary'),
      GITHUB_REPOSITORY: REPOSITORY.full_name,
      GITHUB_SHA: commit,
      GITHUB_REF: ref,
      GITHUB_RUN_ID: String(++this.#ids),
      GITHUB_SERVER_URL: 'https://git.example',
      GITHUB_API_URL: `http://127.0.0.1:${this.server.address().port}${API_PATH}`,
      GITHUB_WORKSPACE: workspace,
      RUNNER_TEMP: temp,
      ...this.env,
    };
    this.calls = [];
    const hurry = new URL('../hurry.js', import.meta.url).href;
    const result = await runAsync(this.node ?? inject('node24'), ['--import', hurry, join(ROOT, ACTION.runs.main)], {
      cwd: workspace,
      env,
    });
    const written = readFileSync(env.GITHUB_OUTPUT, 'utf8').matchAll(/^([\w-]+)<<(\S+)\n([^]*?)\n\2$/gm);
    const outputs = Object.fromEntries([...written].map(([, output, , value]) => [output, value]));
    const summary = readFileSync(env.GITHUB_STEP_SUMMARY, 'utf8');
    expect(this.violations).toEqual([]);
    expect(Object.keys(ACTION.outputs)).toEqual(expect.arrayContaining(Object.keys(outputs)));
    expect(Buffer.byteLength(summary)).toBeLessThanOrEqual(2 ** 20);
    expect(result.text).not.toContain(this.token.text);
    return {
      ...result,
      outputs,
      summary,
      workspace,
      writes: this.calls.filter((line) => !line.startsWith('GET') && !line.endsWith('graphql')),
    };
  }
}
