import SemVer from 'semver/classes/semver.js';

const VERSION = /^v?(\d{1,15})(?:\.(\d{1,15})(?:\.(\d{1,15})(?:\.\d+)*)?(?:-([\w.-]+))?)?(?:\+[\w.-]+)?$/i;

/** The tag of an image reference such as `host:5000/app:1.2.3@sha256:…`; any other text as it is. */
export function tagOf(text: string): string {
  const reference = text.trim().replace(/@\w+:[\da-f]+$/i, '');
  // A stop rule's path says that this is a version, so the repository may be anything, even `${REGISTRY}/app`.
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

/** Such as `2026.1.0`, `20260131.2` or `26.04`, whose first number grows with the year. */
export function isCalendarVersion(text: string): boolean {
  return /^v?(?:20\d\d|[23]\d\.(?:0[1-9]|1[0-2])\b)/.test(tagOf(text));
}

/** Such as `v1` or `v2beta1`. */
export function isApiVersion(text: string): boolean {
  return /^v\d(?:(?:alpha|beta)\d)?$/.test(text);
}

/** Whether a version is the release of a candidate, as `1.5.6` is of `1.5.6-rc.1`. */
export function isReleaseOf(version: string, candidate: string): boolean {
  const [release, rc] = [parseVersion(version), parseVersion(candidate)];
  const isCandidate = /^(?:rc|beta|alpha|pre)/i.test(String(rc?.prerelease[0] ?? ''));
  return release?.prerelease.length === 0 && rc !== undefined && isCandidate && release.compareMain(rc) === 0;
}
