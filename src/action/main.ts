import { readEvent, type Event } from '../github/event.ts';

/** Runs the Action. As the runner expects, its input is `process.env` and its verdict is `process.exitCode`. */
export async function main(): Promise<void> {
  const event = readEvent(process.env);
  if (isUnrelated(event)) return console.log('This comment is no envdelta command on a pull request.');
  const { runAction } = await import('./run.ts');
  await runAction(event);
}

/** Most comments have nothing to do with envdelta; they end here, before any library is loaded. */
function isUnrelated({ name, payload }: Event): boolean {
  const texts = [payload.comment?.body, payload.changes?.body?.from];
  return (
    name === 'issue_comment' &&
    !(payload.issue?.pull_request && texts.some((text) => /^\s*\/envdelta\b/i.test(text ?? '')))
  );
}
