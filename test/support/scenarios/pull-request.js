// A repository whose uat is a version ahead, and pull requests for it.
import { startHub } from '../github/hub.js';
import { CONFIG, SIDES } from '../project.js';

export const web = (tag, ttl, replicas = 1) => `tag: ${tag}\nttl: ${ttl}\nreplicas: ${replicas}\n`;
export const FILES = {
  [CONFIG]: `${SIDES}skipPath: {'**': [replicas]}\n`,
  'uat/web.yaml': web('1.1.0', 60),
  'prod/web.yaml': web('1.0.0', 60, 5),
};
export const DRIFT = { 'prod/web.yaml': web('1.0.0', 5, 5) };
export const PROMOTION = { 'prod/web.yaml': web('1.1.0', 60, 5) };

export function withPull(change = DRIFT, files = {}) {
  const hub = startHub({ ...FILES, ...files });
  return { hub, pull: hub.openPull(change) };
}
