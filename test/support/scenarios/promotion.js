// A repository with something to promote.
import { startHub } from '../github/hub.js';
import { CONFIG, SIDES } from '../project.js';

export const BRANCH = 'envdelta/promote/prod';
export const web = (tag, ttl = 60) => `tag: ${tag} # pinned\nttl: ${ttl}\n`;

export async function promote(hub, inputs) {
  const run = await hub.onMain('push', { mode: 'promote', ...inputs });
  const pulls = JSON.parse(run.outputs['pull-requests'] ?? '[]');
  return {
    ...run,
    pulls,
    outcomes: pulls.map(({ pair, component, outcome }) => [pair, component, outcome].filter(Boolean).join(' ')),
  };
}

/** uat has moved on to v2. */
export function lagging(config = '', files = {}) {
  const hub = startHub(
    { [CONFIG]: SIDES + config, 'uat/web.yaml': web('v1'), 'prod/web.yaml': web('v1'), ...files },
    { daysAgo: 9 },
  );
  hub.push('main', { 'uat/web.yaml': web('v2') }, { message: 'Release v2', daysAgo: 3 });
  return hub;
}

/** Each box of a body as its tick and the first setting or file that each of its changes names. */
export function boxesOf({ body }) {
  return [...body.matchAll(/^- \[(.)\] (.*)/gm)].map(([, mark, label]) => {
    const [title, ...changes] = label.split('<br>• ');
    const nameIn = (change) => /^(?:\*\*.*?\(\[)?.*?`([^`]+)`/.exec(change)?.[1];
    return [mark, ...(changes.length > 0 ? changes : [title]).map(nameIn)].join(' ');
  });
}

/** Changes the box whose line has some text, and saves the body with CRLF as a browser does. */
function setBox(pull, text, mark) {
  const lines = pull.body.split(/\r?\n/);
  const at = lines.findIndex((line) => line.startsWith('- [') && line.includes(text));
  lines[at] = `- [${mark}]${lines[at].slice(5)}`;
  pull.body = lines.join('\r\n');
}

export const tick = (pull, text) => setBox(pull, text, 'x');
export const untick = (pull, text) => setBox(pull, text, ' ');
