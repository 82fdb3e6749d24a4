import { resourceName } from '../delta/match/documents.ts';
import { textAt } from '../formats/tree.ts';
import { keysOf } from '../paths/path.ts';
import { isCollection, scalarsIn, visitOf } from '../paths/walk.ts';
import { readResources } from './resources.ts';

/** The alphabet of the ten characters that Kustomize adds to a generated name. */
const GENERATED = /^kind: (ConfigMap|Secret)\n(?:(?!---\n).*\n)*? {2}name: (\S+)-([245-9bcdfghkmt]{10})$/gm;
/** The last two keys of a place that names a ConfigMap or a Secret. */
const REFERENCE =
  /(?:^|\.)(?:secretName|configMapName)$|^(?:configMap\w*|secret\w*Ref|valuesFrom|substituteFrom)\.name$/;

/** With its hash, a generated ConfigMap that changes would read as one deleted and another added. */
export function withoutHashes(text: string): string {
  const hashed = new Set([...text.matchAll(GENERATED)].map(([, , name, hash]) => `${name}-${hash}`));
  if (hashed.size === 0) return text;
  return text.replace(/(?<![\w.-])[\w.-]{1,253}-[245-9bcdfghkmt]{10}\b/g, (name) =>
    hashed.has(name) ? name.slice(0, -11) : name,
  );
}

/** References that Kustomize did not give the hash. Once the hashes are gone, they would look right. */
export function brokenReferences(built: string): string[] {
  const generated = [...built.matchAll(GENERATED)].map(([, kind = '', name = '']) => ({ kind, name }));
  const suspects = generated.filter(({ name }) => built.includes(`ame: ${name}\n`));
  const resources = suspects.length > 0 ? readResources('the build', built) : [];
  const existing = new Set(
    resources.map(({ value }) => `${textAt(value, 'kind')}/${textAt(value, 'metadata', 'name')}`),
  );
  const absent = suspects.filter(({ name }) => !existing.has(`ConfigMap/${name}`) && !existing.has(`Secret/${name}`));
  return resources.flatMap((resource) =>
    scalarsIn(visitOf(resource), isCollection).flatMap(({ node, scope }) => {
      const place = keysOf(scope.path).slice(-2).join('.');
      // A place that says which kind it wants cannot mean a generated one of the other.
      const otherKind = (kind: string) => (kind === 'Secret' ? /configMap/ : /secret/).test(place);
      const meant = REFERENCE.test(place) && absent.find(({ kind, name }) => name === node.text && !otherKind(kind));
      return meant
        ? [
            `${resourceName(resource.value)} refers to ${meant.kind}/${meant.name}, but Kustomize adds a hash to that name and not to the reference. Give both one namespace, or add a nameReference.`,
          ]
        : [];
    }),
  );
}
