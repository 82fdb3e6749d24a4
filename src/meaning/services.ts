import { posix } from 'node:path';
import { fileOf } from '../formats/part-path.ts';
import type { Segment } from '../paths/path.ts';
import { USUAL_ENVIRONMENTS } from './environments.ts';

/** Where a value stands. */
export interface ServicePlace {
  /** What the source's stars stand for, if it has any. */
  component?: string;
  /** The file, from the repository's root and from the destination's. */
  file: string;
  name: string;
  /** Such as `Deployment/web`. */
  resource?: string;
  path: Segment[];
}

/** Words that say what kind of file or folder something is, and not which service it is for. */
const KIND_OF_FILE = new RegExp(
  `^(?:values?|kustomization|charts?|deploy(?:ments?)?|helm(?:file|release)?|releases?|patch(?:es)?|base|overlays?|overrides?|configs?|apps?|applications?|images?|versions?|tags?|envs?|environments?|variables|vars|settings|manifests?|k8s|kubernetes|main|terraform|terragrunt|tf|clusters?|${USUAL_ENVIRONMENTS.join('|')})$`,
  'i',
);
/** Keys that hold a part of a service, where others hold whole services. */
const PART_OF_SERVICE =
  /^(?:\w*containers|(?:extra)?env\w*|parameters|volumes?\w*|ports|rules|hosts|images?|global|spec|metadata|resources|ingress|service|config\w*|secrets?|data|locals|inputs|terraform|\w*generator|patches|replicas|autoscaling|\w*annotations|\w*labels|affinity|persistence)$/i;
/** Such as `ADMIN_DOCKER_TAG` or `api_image`. */
const VERSION_VARIABLE = /^(.+?)(?:_(?:docker|image|app|chart))?_(?:tag|version|image|digest|sha|ref)$/i;

/** The service that a value belongs to: its component, or else what its variable, file, list item or key is named for. */
export function serviceAt({ component, file, name, resource, path }: ServicePlace): string {
  const [first] = path;
  const variable = first?.kind === 'key' && path.length === 1 ? VERSION_VARIABLE.exec(first.key)?.[1] : undefined;
  const isOwnVariable = variable !== undefined && !KIND_OF_FILE.test(variable) && variable.toLowerCase() !== 'docker';
  return (
    component?.split('/').map(stemOf).findLast(Boolean) ??
    (isOwnVariable ? variable.toLowerCase().replaceAll('_', '-') : undefined) ??
    name.split('/').map(stemOf).find(Boolean) ??
    resource?.split('/').at(-1) ??
    namedIn(path) ??
    posix.dirname(fileOf(file)).split('/').map(ownWordsOf).findLast(Boolean) ??
    posix.basename(name)
  );
}

function stemOf(name: string): string | undefined {
  return ownWordsOf(name.replace(/(?<=.)(?:\.(?:values|auto))?\.[a-z]\w*(?:\.(?:gotmpl|tpl|tmpl))?$/i, ''));
}

/** A name without the words for its kind and its environment. Undefined if nothing else is left. */
function ownWordsOf(name: string): string | undefined {
  const words = name.replace(/^\./, '').split(/(?<=[-_.])/);
  const isOwn = (word: string) => !KIND_OF_FILE.test(word.replace(/[-_.]$/, ''));
  const isEnvironment = (word: string) => USUAL_ENVIRONMENTS.includes(word.replace(/[-_.]$/, ''));
  if (!words.some(isOwn)) return undefined;
  // In `image-proxy` or `app-config` such a word is a part of the name.
  const kept = words.filter((word, at) => !isEnvironment(word) && !(at === 0 && /^values[-_.]/.test(word)));
  return kept.join('').replace(/[-_.]$/, '') || undefined;
}

/** In a file for all services, each has a list item, a module or a key of its own. */
function namedIn([first, second, third]: Segment[]): string | undefined {
  if (first?.kind !== 'key' || !second) return undefined;
  if (second.kind === 'filter') {
    const isOfServices = first.key === 'images' || !PART_OF_SERVICE.test(first.key);
    return isOfServices ? second.filters[0]?.value.split('/').at(-1) : undefined;
  }
  const listsServices = /^(?:module|services|apps|applications|releases|components|images|tags|versions)$/.test(
    first.key,
  );
  if (listsServices && second.kind === 'key' && (third || first.key.endsWith('s'))) return second.key;
  return second.kind === 'key' && !PART_OF_SERVICE.test(first.key) ? first.key : undefined;
}

/** Whether a value is one of a service's. In a file of variables, `ADMIN_TIMEOUT` goes with `ADMIN_DOCKER_TAG`. */
export function belongsTo(service: string, place: ServicePlace): boolean {
  const [first] = place.path;
  const variable = first?.kind === 'key' && !place.component ? first.key.toLowerCase().replaceAll('_', '-') : '';
  const own = serviceAt(place).toLowerCase();
  const isOthers = VERSION_VARIABLE.test(first?.kind === 'key' ? first.key : '');
  return own === service.toLowerCase() || (!isOthers && variable.startsWith(`${service.toLowerCase()}-`));
}
