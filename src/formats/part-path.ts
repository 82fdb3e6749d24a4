// A *part* is the value of one key of a file, where that is a whole environment. A config names it `app.yml:staging`.
// Everywhere else it is the file `app.yml::staging`, which has the bytes of `app.yml`, much as a link to it would.
// Two colons, because real files have names such as `app.yml:Zone.Identifier`.

const FILE = String.raw`.*\.(?:ya?ml|json|toml|tf|tfvars|tofu|hcl|gotmpl)`;
const AS_WRITTEN = new RegExp(`^(${FILE})::?([^/:]+)$`, 'is');
const PART = new RegExp(`^(${FILE})::([^/:]+)$`, 'is');

/** The path of the part that a config names. Undefined if it names none. */
export function partPath(written: string): string | undefined {
  return AS_WRITTEN.test(written) ? written.replace(AS_WRITTEN, '$1::$2') : undefined;
}

export function isPart(path: string): boolean {
  return path.includes('::') && PART.test(path);
}

/** The file that holds a part. Any other path is returned as it is. */
export function fileOf(path: string): string {
  return isPart(path) ? path.replace(PART, '$1') : path;
}

/** The keys that lead to a part. */
export function keysOfPart(path: string): string[] {
  return isPart(path) ? path.replace(PART, '$2').split('.') : [];
}

/** The same part of another file. */
export function samePartOf(file: string, path: string): string {
  return file + path.slice(fileOf(path).length);
}

/** A path as a config would write it. */
export function asConfigured(path: string): string {
  return isPart(path) ? path.replace(PART, '$1:$2') : path;
}
