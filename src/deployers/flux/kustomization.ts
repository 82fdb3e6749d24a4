import { posix } from 'node:path';
import micromatch from 'micromatch';
import * as z from 'zod';
import { ToolError } from '../../errors/errors.ts';
import { patched, plainOf, type Plain } from '../../formats/plain.ts';
import type { Slot } from '../../formats/tree.ts';
import { kustomizationIn, kustomizeRecipe, listIn, withNamed } from '../../manifests/kustomize.ts';
import type { App } from '../../manifests/render.ts';
import { flag, labels, mapping, maybe, readShape, text, texts } from '../../manifests/shapes.ts';
import { labelOf, type DeployContext } from '../context.ts';
import { pathNotHere } from '../elsewhere.ts';
import { resourcesBeneath } from '../place.ts';
import { pathIn, type Checkout } from '../repositories.ts';
import { REFERENCE, type FluxObjects } from './objects.ts';
import { substituted, type Substitution } from './substitute.ts';

const KUSTOMIZATION = z.object({
  metadata: z.object({ namespace: maybe(text) }),
  spec: z.object({
    path: maybe(text),
    sourceRef: REFERENCE,
    targetNamespace: maybe(text),
    namePrefix: maybe(text),
    nameSuffix: maybe(text),
    commonMetadata: maybe(z.object({ labels: maybe(labels), annotations: maybe(labels) })),
    patches: maybe(z.array(mapping)),
    images: maybe(z.array(mapping)),
    components: texts,
    ignoreMissingComponents: flag,
    postBuild: maybe(
      z.object({
        substitute: maybe(labels),
        substituteFrom: maybe(z.array(REFERENCE.extend({ optional: flag }))),
        substituteStrategy: maybe(text),
      }),
    ),
  }),
});
type Kustomization = z.infer<typeof KUSTOMIZATION>;

/** How much of what a Kustomization refers to has not been built yet. Variables count for more than its source. */
export function kustomizationNeeds(object: Slot, objects: FluxObjects): number {
  const { data } = KUSTOMIZATION.safeParse(plainOf(object.value));
  if (!data) return 0;
  const isMissing = (reference: z.infer<typeof REFERENCE>) => !objects.find(reference, data.metadata.namespace);
  return (
    Number(isMissing(data.spec.sourceRef)) + 2 * (data.spec.postBuild?.substituteFrom ?? []).filter(isMissing).length
  );
}

export function kustomizationApp(
  object: Slot,
  objects: FluxObjects,
  context: DeployContext,
): Pick<App, 'recipes' | 'namespace'> {
  const kustomization = readShape(KUSTOMIZATION, plainOf(object.value), labelOf(object));
  const { metadata, spec } = kustomization;
  const checkout = objects.checkOut(spec.sourceRef, metadata.namespace);
  const folder = pathIn(checkout, spec.path ?? '.');
  if (checkout.snapshot.kind(folder) !== 'folder') {
    throw checkout.isCertain
      ? new ToolError('tool-failed', `${labelOf(object)}: the folder ${folder} does not exist. Correct its path.`)
      : pathNotHere(`folder ${folder}`);
  }
  const built = kustomizeRecipe(checkout.snapshot, folder, context, (own) =>
    withOverrides(own, spec, checkout, folder),
  );
  const { substitution, missing } = variablesOf(kustomization, objects);
  const run = async (pass: number) => {
    const output = await built.run(pass);
    const { text: filled, unknown } = substitution
      ? substituted(output.text, substitution)
      : { ...output, unknown: [] };
    const notes = [
      missing.length > 0 &&
        `Variables from ${missing.join(', ')} are not in Git as clear text, so they take their defaults or stay as they are written.`,
      missing.length === 0 &&
        unknown.length > 0 &&
        `No value is given for ${unknown.join(', ')}. They are left empty here; newer versions of Flux refuse that.`,
    ];
    return { text: filled, notes: [...output.notes, ...notes.filter((note) => note !== false)] };
  };
  return {
    recipes: [{ ...built, settings: [built.settings, substitution, checkout.commit], run }],
    namespace: spec.targetNamespace,
  };
}

function withOverrides(own: Plain, spec: Kustomization['spec'], checkout: Checkout, folder: string): Plain {
  const { snapshot } = checkout;
  const { targetNamespace, namePrefix, nameSuffix, commonMetadata, patches = [], images = [], components = [] } = spec;
  const found = kustomizationIn(snapshot, folder)
    ? undefined
    : resourcesBeneath(snapshot, folder, ignoredBy(checkout, folder));
  const isWanted = (component: string) => !spec.ignoreMissingComponents || snapshot.kind(posix.join(folder, component));
  return patched(own, {
    resources: found && [...found.files, ...found.overlays].map((path) => posix.relative(folder, path)),
    namespace: targetNamespace,
    namePrefix,
    nameSuffix,
    patches: [...listIn(own, 'patches'), ...patches],
    components: [...listIn(own, 'components'), ...components.filter(isWanted)],
    images: withNamed(listIn(own, 'images'), images),
    labels: [...listIn(own, 'labels'), ...(commonMetadata?.labels ? [{ pairs: commonMetadata.labels }] : [])],
    commonAnnotations: commonMetadata?.annotations,
    // Kustomize refuses a kustomization that says nothing, as that of an empty folder would.
    buildMetadata: own.buildMetadata ?? [],
  }) as Plain;
}

/** Reads the `.sourceignore` files at the root and in the folder, whose lines are those of a `.gitignore`. */
function ignoredBy({ snapshot, root }: Checkout, folder: string): (path: string) => boolean {
  const rules = [...new Set([root, folder])].flatMap((home) => {
    const file = posix.join(home, '.sourceignore');
    const lines =
      snapshot.kind(file) === 'file'
        ? (snapshot
            .read(file)
            .toString()
            .match(/^[^#\s].*/gm) ?? [])
        : [];
    return lines.map((line) => {
      const pattern = line.trim().replace(/^!|\/$/g, '');
      return { glob: posix.join(home, pattern.includes('/') ? '.' : '**', pattern), ignores: !line.startsWith('!') };
    });
  });
  return (path) =>
    rules.findLast(({ glob }) => micromatch.isMatch(path, [glob, `${glob}/**`], { dot: true }))?.ignores ?? false;
}

/** With no variable at all Flux substitutes nothing, not even defaults. */
function variablesOf(
  { metadata, spec: { postBuild } }: Kustomization,
  objects: FluxObjects,
): { substitution?: Substitution; missing: string[] } {
  const sources = (postBuild?.substituteFrom ?? []).map((reference) => ({
    reference,
    data: objects.dataOf(reference, metadata.namespace),
  }));
  const missing = sources.flatMap(({ reference, data }) => (data ? [] : [`${reference.kind}/${reference.name}`]));
  const variables = Object.assign({}, ...sources.map(({ data }) => data), postBuild?.substitute) as Record<
    string,
    string
  >;
  const runs = Object.keys(variables).length > 0 || missing.length > 0 || postBuild?.substituteStrategy === 'Always';
  return { substitution: runs ? { variables, isPartial: missing.length > 0 } : undefined, missing };
}
