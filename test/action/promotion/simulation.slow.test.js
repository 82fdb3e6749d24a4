// Random weeks on one repository. The model below knows only what people and deployers did, and what the manual says.
import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { startHub } from '../../support/github/hub.js';
import { CONFIG } from '../../support/project.js';
import { promote, untick, web } from '../../support/scenarios/promotion.js';

const WEEKS = Number(process.env.SIMULATED_WEEKS ?? 2);
const FIRST_SEED = Number(process.env.FIRST_SEED ?? 1);
const SERVICES = ['web', 'api'];
const [HOUR, SOAK_HOURS] = [3_600_000, 4];

afterEach(() => vi.useRealTimers());

class Week {
  start = Date.now();
  releases = 1;
  /** The tags of each service in each environment, oldest first. */
  tags = Object.fromEntries(['uat', 'canary', 'prod'].map((side) => [side, { web: ['v1'], api: ['v1'] }]));
  /** By environment and tag: the newest report, and since when it has said so. */
  reports = new Map();
  /** Each as `environment tag`. */
  refused = new Set();
  rolledBack = new Set();
  freeze = undefined;
  merged = [];
  log = [];

  constructor(seed) {
    this.dice = fc.sample(fc.noBias(fc.nat(9999)), { seed, numRuns: 2000 });
    this.group = this.pick(['pair', 'component']);
    this.soak = this.pick([0, SOAK_HOURS]);
    const files = Object.keys(this.tags).flatMap((side) => SERVICES.map((name) => [`${side}/${name}.yaml`, web('v1')]));
    this.hub = startHub(Object.fromEntries(files), { daysAgo: 9 });
    this.baseline = this.pick(['', `baseline: ${this.hub.resolve('main')}`]);
    this.writeConfig();
  }

  pick(options) {
    return options[this.dice.pop() % options.length];
  }

  push(files) {
    return this.hub.push('main', files, { daysAgo: (this.start - Date.now()) / (24 * HOUR) });
  }

  writeConfig() {
    const at = (time) => `'${new Date(time).toISOString()}'`;
    const freeze = this.freeze
      ? `freeze: [{from: ${at(this.freeze.from)}, until: ${at(this.freeze.until)}, reason: sale}]`
      : '';
    this.push({
      [CONFIG]: `source: uat/*.yaml
${this.baseline}
health: {uat: ['{component}-uat'], canary: ['{component}-canary']}
promote: {autoMerge: true, group: ${this.group}}
pairs:
  - destination: canary/*.yaml
  - destination: prod/*.yaml
    promote: {after: [canary], ${this.soak ? `soak: ${this.soak}h` : ''}}
    ${freeze}
`,
    });
  }

  setTag(side, service, tag) {
    this.tags[side][service].push(tag);
    this.push({ [`${side}/${service}.yaml`]: web(tag) });
  }

  /** What a pull request would change, as `[environment, service, tag]`. */
  changesOf({ head }) {
    const paths = this.hub
      .git(['diff', '--name-only', `main...${head.ref}`])
      .split('\n')
      .filter(Boolean);
    return paths.map((path) => [
      ...path.replace('.yaml', '').split('/'),
      /v\d+/.exec(this.hub.show(head.ref, path))[0],
    ]);
  }

  get open() {
    return this.hub.pulls.filter(({ state }) => state === 'open').map(({ number }) => this.hub.pull(number));
  }

  // What can happen.

  release() {
    this.setTag('uat', this.pick(SERVICES), `v${++this.releases}`);
  }

  rollBack() {
    const [side, service] = [this.pick(['uat', 'canary']), this.pick(SERVICES)];
    const [before, tag] = this.tags[side][service].slice(-2);
    if (!tag || this.rolledBack.has(`${side} ${before}`)) return;
    this.rolledBack.add(`${side} ${tag}`);
    this.setTag(side, service, before);
  }

  report() {
    for (const side of ['uat', 'canary']) {
      for (const service of SERVICES) {
        const state = this.pick([...Array(7).fill('success'), 'failure', undefined, undefined]);
        if (!state) continue;
        const key = `${side} ${service} ${this.tags[side][service].at(-1)}`;
        if (this.reports.get(key)?.state !== state) this.reports.set(key, { state, since: Date.now() });
        // A status replaces the one before it on its commit, so each report has a commit of its own.
        this.hub.report(this.push({ 'README.md': `${key} ${Date.now()}` }), `${service}-${side}`, state);
      }
    }
  }

  untickOne() {
    const pull = this.pick(this.open);
    const [side, , tag] = (pull && this.pick(this.changesOf(pull))) ?? [];
    if (!pull?.body.match(new RegExp(`^- \\[x\\].*→ \`${tag}\``, 'm'))) return;
    untick(pull, `→ \`${tag}\``);
    this.refused.add(`${side} ${tag}`);
  }

  stopOne() {
    const pull = this.pick(this.open.filter(({ auto_merge }) => auto_merge));
    if (!pull) return;
    this.hub.turnOff(pull, 'maintainer');
    for (const [side, , tag] of this.changesOf(pull)) this.refused.add(`${side} ${tag}`);
  }

  freezeProd() {
    const from = Date.now() + this.pick([0, 0.5, 3]) * HOUR;
    this.freeze = { from, until: from + 5 * HOUR };
    this.writeConfig();
  }

  refuseAutoMerge() {
    this.hub.allowsAutoMerge = false;
  }

  wait() {}

  /** Why the manual says that a change may not merge by itself now, or before the next hourly run. */
  objectionTo([side, service, tag]) {
    const now = Date.now();
    const healthy = (where) => {
      const report = this.reports.get(`${where} ${service} ${tag}`);
      return report?.state === 'success' ? report.since : Infinity;
    };
    const objections = {
      'a person refused it': this.refused.has(`${side} ${tag}`),
      'uat rolled it back': this.rolledBack.has(`uat ${tag}`),
      'canary rolled it back': this.rolledBack.has(`canary ${tag}`),
      'uat was not healthy': healthy('uat') > now,
      ...(side === 'prod' && {
        'it has not soaked': healthy('uat') > now - this.soak * HOUR,
        'canary has not run it': !this.tags.canary[service].includes(tag),
        'canary was not healthy': healthy('canary') > now,
        'prod is frozen': this.freeze && this.freeze.from <= now + HOUR && now < this.freeze.until,
      }),
    };
    return Object.keys(objections).find((key) => objections[key]);
  }

  async step() {
    vi.setSystemTime(Date.now() + this.pick([0.1, 1, 3]) * HOUR);
    this.hub.allowsAutoMerge = true;
    const event = this.pick([
      ...Array(4).fill('release'),
      ...Array(7).fill('report'),
      ...['rollBack', 'rollBack', 'untickOne', 'stopOne', 'freezeProd', 'refuseAutoMerge', 'wait'],
    ]);
    this[event]();
    const { outcomes, status } = await promote(this.hub);
    this.log.push(`${event}: ${outcomes.join(', ')} ${JSON.stringify(this.tags)}`);
    expect(status, this.log.join('\n')).toBe(0);
    const armed = this.open.filter((pull) => pull.auto_merge && this.hub.isMergeable(pull));
    for (const change of armed.flatMap((pull) => this.changesOf(pull))) {
      expect(this.objectionTo(change), `${change.join(' ')} after:\n${this.log.join('\n')}`).toBeUndefined();
    }
    // Other required checks take their time. A merge starts another run, before which nothing else merges here.
    const pull = this.pick([...armed, undefined]);
    if (!pull) return;
    for (const [side, service, tag] of this.changesOf(pull)) {
      this.tags[side][service].push(tag);
      this.merged.push(side);
    }
    this.push(
      Object.fromEntries(this.changesOf(pull).map(([side, service, tag]) => [`${side}/${service}.yaml`, web(tag)])),
    );
    Object.assign(pull, { state: 'closed', merged_at: new Date().toISOString() });
  }
}

test('nothing merges by itself which the manual says may not', { timeout: WEEKS * 120_000 }, async () => {
  const merged = [];
  for (let seed = FIRST_SEED; seed < FIRST_SEED + WEEKS; seed++) {
    vi.useFakeTimers({ toFake: ['Date'], shouldAdvanceTime: true });
    const week = new Week(seed);
    week.log.push(`seed ${seed}, ${week.group}, soak ${week.soak}, ${week.baseline}`);
    for (let step = 0; step < 30; step++) await week.step();
    merged.push(...week.merged);
    vi.useRealTimers();
  }
  // Arming nothing would keep the invariant too.
  expect(new Set(merged)).toEqual(new Set(['canary', 'prod']));
});
