import { get, type Node } from '../formats/tree.ts';
import type { Segment } from '../paths/path.ts';

const HCL_NAME = /\.(?:tf|tofu|hcl|tf\.json)$/i;
/** What `terraform init -backend-config` reads. It has the settings of a backend, with no block around them. */
const BACKEND_FILE = /\.tfbackend$|(?:^|[/._-])backend(?:[._-][^/]*|\/[^/]*)?\.(?:tfvars|hcl)$/i;
const SAYS_WHERE = ['key', 'bucket', 'prefix', 'path', 'address', 'container_name', 'storage_account_name'];
const BACKEND_PATHS = [['terraform', 'backend'], ['terraform', 'cloud'], ['remote_state'], ['generate', 'backend']];

/**
 * Whether a value is in a Terraform backend, or holds one. Two environments with one backend share their state, so
 * that applying either destroys the other.
 * @param top what the whole file holds
 */
export function touchesBackend(file: string, top: Node, path: Segment[], value: Node): boolean {
  if (BACKEND_FILE.test(file) && SAYS_WHERE.some((key) => get(top, key))) return true;
  const keys = path.map((segment) => (segment.kind === 'key' ? segment.key : ''));
  const leadsTo = (backend: string[]) =>
    backend.every((key, at) => at >= keys.length || keys[at] === key) && get(value, ...backend.slice(keys.length));
  return HCL_NAME.test(file) && BACKEND_PATHS.some(leadsTo);
}
