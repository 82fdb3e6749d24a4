import { describe, expect, test } from 'vitest';
import { BRANCH, lagging, promote, web } from '../../support/scenarios/promotion.js';

describe.for([
  ['opening', false],
  ['updating', true],
])('while %s a pull request', ([, updating]) => {
  test.for([false, true])(
    'an outage from each API call in turn heals on the next run (the call took effect: %s)',
    { timeout: 900_000 },
    async (applied) => {
      const start = lagging('promote: {labels: [deploy], reviewers: [maintainer], autoMerge: true}');
      if (updating) await promote(start);
      start.push('main', { 'uat/web.yaml': web('v3'), 'uat/logo.png': Buffer.from([0, 255]) });
      const clean = start.copy();
      await promote(clean);
      expect(clean.calls.length).toBeGreaterThan(10);
      for (const [at, line] of clean.calls.entries()) {
        // An outage that begins at any of several reads in a row leaves the same state.
        if (line.startsWith('GET') && (applied || clean.calls[at - 1]?.startsWith('GET'))) continue;
        const hub = start.copy();
        hub.interfere = (_, number) => number > at && { status: 503, applied: applied && number === at + 1 };
        await promote(hub);
        hub.interfere = undefined;
        const healed = await promote(hub);
        const head = hub.resolve(BRANCH);
        const checks = hub.checkRuns.filter(({ head_sha }) => head_sha === head).length;
        expect({
          line,
          exit: healed.status,
          pulls: hub.pulls,
          text: hub.show(BRANCH, 'prod/web.yaml'),
          state: hub.status(head)?.state,
          checked: checks > 0,
        }).toMatchObject({
          exit: 0,
          pulls: [
            {
              state: 'open',
              labels: ['deploy'],
              asked: {},
              auto_merge: {},
              body: expect.stringMatching(/ open -->[^]*`v3`/),
            },
          ],
          text: web('v3'),
          state: 'success',
          checked: true,
        });
      }
    },
  );
});
