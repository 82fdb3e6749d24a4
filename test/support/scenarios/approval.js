// A pull request that waits for an approval.
import { startHub } from '../github/hub.js';
import { CONFIG, SIDES } from '../project.js';

const FILES = {
  'uat/a.yaml': 'ttl: 60\n',
  'prod/a.yaml': 'ttl: 60\n',
  'uat/b.yaml': 'x: 1\n',
  'prod/b.yaml': 'x: 1\n',
};

const prepared = new Map();

async function checkedOnce({ config = '', change = { 'prod/a.yaml': 'ttl: 5\n' }, fields }) {
  const hub = startHub({ ...FILES, [CONFIG]: SIDES + config });
  const { outputs } = await hub.check(hub.openPull(change, fields));
  return { start: hub, digest: outputs.digest };
}

/** A blocked pull request that has been checked once. Tests with the same options get copies of one hub. */
export async function blockedPull(options = {}) {
  const key = JSON.stringify(options);
  if (!prepared.has(key)) prepared.set(key, await checkedOnce(options));
  const { start, digest } = prepared.get(key);
  const hub = start.copy();
  const pull = hub.pull(1);
  const command = `/envdelta approve ${digest}`;
  /** Runs the Action, and returns the head's status and the comment. */
  const after = async (name, more) => {
    await hub.run(hub.event(name, pull, more));
    return { state: hub.status(hub.pull(pull.number).head.sha).state, comment: hub.ownComments.at(-1).body };
  };
  const comment = (login, body = command) => after('issue_comment', { comment: hub.say(pull.number, login, body) });
  return { hub, pull, command, after, comment };
}
