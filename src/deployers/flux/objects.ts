import { posix } from 'node:path';
import micromatch from 'micromatch';
import * as z from 'zod';
import { plainOf } from '../../formats/plain.ts';
import { children, get, textAt, type Node, type Slot } from '../../formats/tree.ts';
import { collect } from '../../lists/collect.ts';
import { labels, maybe, readShape, text, texts } from '../../manifests/shapes.ts';
import { MappedSnapshot } from '../../snapshot/mapped.ts';
import type { DeployContext } from '../context.ts';
import { notInGit } from '../elsewhere.ts';
import { pathIn, type Checkout } from '../repositories.ts';

export const REFERENCE = z.object({ kind: text, name: text, namespace: maybe(text) });
export type ObjectReference = z.infer<typeof REFERENCE>;

export const COMMON_METADATA = maybe(z.object({ labels: maybe(labels), annotations: maybe(labels) }));

const ARTIFACTS = z.object({
  sources: z.array(REFERENCE.extend({ alias: text })),
  artifacts: z.array(
    z.object({ name: text, copy: z.array(z.object({ from: text, to: text, exclude: texts, strategy: maybe(text) })) }),
  ),
});

export interface FluxCheckout extends Checkout {
  /** It is known to be these files, so a path that is missing there is a mistake. */
  isCertain: boolean;
  /** What its source leaves out, as the lines of a `.gitignore`. */
  ignore?: string;
}

/** The sources, ConfigMaps and Secrets that an environment's builds have made so far, which deployers' objects refer to. */
export class FluxObjects {
  private readonly byName = new Map<string, Node[]>();

  constructor(private readonly context: DeployContext) {}

  add(resources: Slot[]): void {
    for (const { value } of resources) {
      const kind = textAt(value, 'kind');
      const artifacts = kind === 'ArtifactGenerator' ? get(value, 'spec', 'artifacts') : undefined;
      const names = artifacts
        ? children(artifacts).map((artifact) => `ExternalArtifact/${textAt(artifact.value, 'name')}`)
        : [`${kind}/${textAt(value, 'metadata', 'name')}`];
      for (const name of names) this.byName.set(name, [value, ...(this.byName.get(name) ?? [])]);
    }
  }

  /** An object that several builds make is still one, and counts as it was made last. */
  all(kind: string): Node[] {
    const distinct = (objects: Node[]) =>
      collect(objects, (object) => textAt(object, 'metadata', 'namespace') ?? '').map(([newest]) => newest);
    return [...this.byName].flatMap(([name, objects]) => (name.startsWith(`${kind}/`) ? distinct(objects) : []));
  }

  /** @param from the namespace of the object that refers to it */
  find({ kind, name, namespace }: ObjectReference, from: string | undefined): Node | undefined {
    const found = this.byName.get(`${kind}/${name}`) ?? [];
    const wanted = namespace ?? from;
    const namespaceOf = (object: Node) => textAt(object, 'metadata', 'namespace');
    return (
      found.find((object) => namespaceOf(object) === wanted) ?? found.find((object) => !wanted || !namespaceOf(object))
    );
  }

  /** The data of a ConfigMap or a Secret. Undefined if Git does not have it in clear text. */
  dataOf(reference: ObjectReference, from: string | undefined): Record<string, string> | undefined {
    const object = this.find(reference, from);
    if (!object || get(object, 'sops')) return undefined;
    const entriesAt = (key: string) => {
      const data = get(object, key);
      return data?.kind === 'map'
        ? [...data.entries].map(([name, { value }]) => [name, textAt(value) ?? ''] as const)
        : [];
    };
    if (reference.kind !== 'Secret') return Object.fromEntries(entriesAt('data'));
    const decoded = entriesAt('data').map(([name, value]) => [name, Buffer.from(value, 'base64').toString()] as const);
    const stringData = Object.fromEntries([...decoded, ...entriesAt('stringData')]);
    this.context.learn('secret.json', Buffer.from(JSON.stringify({ kind: 'Secret', stringData })));
    return stringData;
  }

  /** The files of a GitRepository, or of an artifact that is put together from one. */
  checkOut(reference: ObjectReference, from: string | undefined): FluxCheckout {
    const { snapshot, repositories } = this.context;
    const object = this.find(reference, from);
    if (reference.kind === 'ExternalArtifact' && object) {
      return { ...this.artifact(object, reference.name), isCertain: true };
    }
    const url = textAt(object, 'spec', 'url');
    const revision = ['commit', 'digest', 'name', 'semver', 'tag', 'branch']
      .map((key) => textAt(object, 'spec', 'ref', key))
      .find(Boolean);
    if (reference.kind === 'GitRepository') {
      const ignore = textAt(object, 'spec', 'ignore');
      return { ...repositories.checkOut(snapshot, url, revision), isCertain: repositories.isCertain(url), ignore };
    }
    // The config may say which folder an artifact is built from.
    const root = repositories.folderOf(url);
    if (root !== undefined) return { snapshot, root, isCertain: true, commit: revision };
    const where = [url ?? textAt(object, 'spec', 'bucketName'), revision].filter(Boolean).join(' at ');
    const remedy = url ? ' If a folder here is published there, name it under render.repositories.' : '';
    throw notInGit(`it comes from the ${reference.kind} ${reference.name}${where && `, ${where}`}.${remedy}`);
  }

  private artifact(generator: Node, name: string): Checkout {
    const { snapshot } = this.context;
    const { sources, artifacts } = readShape(
      ARTIFACTS,
      plainOf(get(generator, 'spec') ?? generator),
      `ArtifactGenerator for ${name}`,
    );
    const origins = new Map<string, string>();
    for (const { from, to, exclude = [], strategy = 'Overwrite' } of artifacts.find((one) => one.name === name)?.copy ??
      []) {
      const [, alias, pattern = ''] = /^@([^/]+)\/(.*)$/s.exec(from) ?? [];
      const source = sources.find((one) => one.alias === alias);
      const checkout =
        source?.kind === 'GitRepository'
          ? this.checkOut(source, textAt(generator, 'metadata', 'namespace'))
          : undefined;
      if (checkout?.snapshot !== snapshot || strategy !== 'Overwrite') {
        throw notInGit(`the artifact ${name} is not a plain copy of files that are here.`);
      }
      for (const [file, target] of copies(checkout, pattern, to.replace(/^@artifact\/?/, ''))) {
        if (
          exclude.length === 0 ||
          !micromatch.isMatch(
            file,
            exclude.flatMap((glob) => [glob, `**/${glob}`]),
            { dot: true },
          )
        ) {
          origins.set(pathIn({ snapshot, root: '.' }, target), file);
        }
      }
    }
    return { snapshot: new MappedSnapshot(snapshot, origins), root: '.' };
  }
}

/** As `cp` does: a glob copies what it matches into a folder, a folder goes beneath one, and a file may take a new name. */
function copies(checkout: Checkout, pattern: string, to: string): [string, string][] {
  const { snapshot } = checkout;
  const path = pathIn(checkout, pattern);
  const { isGlob, base } = micromatch.scan(path);
  const top = isGlob ? base || '.' : path;
  const kind = snapshot.kind(top);
  if (kind === 'file') return [[path, to === '' || to.endsWith('/') ? to + posix.basename(path) : to]];
  const files = kind
    ? snapshot.files(top).filter((file) => !isGlob || micromatch.isMatch(file, path, { dot: true }))
    : [];
  return files.map((file) => [file, posix.join(to, posix.relative(isGlob ? top : posix.dirname(top), file))]);
}
