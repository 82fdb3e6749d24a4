// Two services in uat and prod, where prod has a database of its own.
import { CONFIG, Project, SIDES } from '../project.js';

export const values = (tag, more = '') => `image:\n  tag: ${tag}\n${more}`;
export const OWN = 'database: prod-db\n';

export const FILES = {
  [CONFIG]: `${SIDES}baseline: start\n`,
  'uat/web.yaml': values('1.0.0', 'database: stub\n'),
  'prod/web.yaml': values('1.0.0', OWN),
  'uat/web-admin.yaml': values('3.0.0'),
  'prod/web-admin.yaml': values('3.0.0'),
};

/** What uat does next: web gets a version with a setting, and web-admin a version. */
export const RELEASES = {
  'uat/web.yaml': values('1.1.0', 'database: stub\nqueue: orders\n'),
  'uat/web-admin.yaml': values('3.1.0'),
};

export function released(files = {}) {
  const project = new Project({ ...FILES, ...files }).commit({}, { daysAgo: 20 });
  project.git('tag', 'start');
  return project.commit(RELEASES, { message: 'Release both', daysAgo: 5 });
}
