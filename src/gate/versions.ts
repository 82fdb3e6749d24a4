import SemVer from 'semver/classes/semver.js';

const VERSION = /^v?(\d{1,15})(?:\.(\d{1,15})(?:\.(\d{1,15})(?:\.\d+)*)?(?:-([\w.-]+))?)?(?:\+[\w.-]+)?$/i;

/** The tag of an image reference such as `host:5000/app:1.2.3@sha256:…`; any other text as it is. */
export function tagOf(text: string): string {
  const reference = text.trim().replace(/@\w+:[\da-f]+$/i, '');
  return /:([^:/]+)$/.exec(reference)?.[1] ?? reference;
}

/** Reads `1.2.3-rc.1`, also `v737` and `1.10`, and a simple range such as `^1.2.0` or `1.x` as its lowest version. */
export function parseVersion(text: string): SemVer | undefined {
  const match = VERSION.exec(tagOf(text).replace(/^(?:[\^~=]|>=) ?|(?:\.[x*])+$/gi, ''));
  if (!match) return undefined;
  const [, major, minor = 0, patch = 0, prerelease] = match;
  try {
    return new SemVer(`${major}.${minor}.${patch}${prerelease ? `-${prerelease.replaceAll('_', '-')}` : ''}`, {
      loose: true,
    });
  } catch {
    return undefined;
  }
}
