import { readEvent, type Event } from './github/event.ts';

/** Most comments have nothing to do with envdelta; they end here, before any library is loaded. */
function isUnrelated({ name, payload }: Event): boolean {
  const texts = [payload.comment?.body, payload.changes?.body?.from];
  return (
    name === 'issue_comment' &&
    !(payload.issue?.pull_request && texts.some((text) => /^\s*\/envdelta\b/i.test(text ?? '')))
  );
}

const event = readEvent(process.env);
if (isUnrelated(event)) console.log('This comment is no envdelta command on a pull request.');
else await (await import('./action/run.ts')).runAction(event);
