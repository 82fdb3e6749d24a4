import { ToolError } from '../errors/errors.ts';

/** Why something cannot be rendered from Git. That is reported, and is no fault of the files. */
export function notInGit(reason: string): ToolError {
  return new ToolError('not-in-git', reason);
}

/** Whether what an app needs may be in another repository. */
export function isElsewhere({ code }: { code: string }): boolean {
  return code === 'not-in-git' || code === 'path-not-here';
}

/** For a source that may or may not be this repository. */
export function pathNotHere(what: string): ToolError {
  return new ToolError('path-not-here', `its ${what} is not in this repository.`);
}
