import { readEvent } from '../github/event.ts';

/** Runs the Action. As the runner expects, its input is `process.env` and its verdict is `process.exitCode`. */
export async function main(): Promise<void> {
  const event = readEvent(process.env);
  // Any comment on a pull request is judged: by starting, its run may have cancelled one that was waiting.
  if (event.payload.issue && !event.payload.issue.pull_request) return console.log('This is no pull request.');
  const { runAction } = await import('./run.ts');
  await runAction(event);
}
