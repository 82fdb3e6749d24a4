import { posix } from 'node:path';
import * as z from 'zod';
import { ToolError } from '../../errors/errors.ts';
import { isPlainObject, patched, plainOf, type Plain } from '../../formats/plain.ts';
import type { Slot } from '../../formats/tree.ts';
import { kustomizationIn, kustomizeRecipe, listIn, metadataSetters, withNamed } from '../../manifests/kustomize.ts';
import { overlayOf } from '../../manifests/overlay.ts';
import { allRemarks, failingRecipe } from '../../manifests/recipe.ts';
import { flag, labels, mapping, maybe, readShape, text, texts } from '../../manifests/shapes.ts';
import { isOutside } from '../../snapshot/snapshot.ts';
import { labelOf, type DeployContext, type Deployed } from '../context.ts';
import { isElsewhere, pathNotHere } from '../elsewhere.ts';
import { resourcesBeneath } from '../place.ts';
import { pathIn } from '../repositories.ts';
import { ignoredBy } from './ignored.ts';
import { COMMON_METADATA, REFERENCE, type FluxCheckout, type FluxObjects } from './objects.ts';
import { substituted, type Substitution } from './substitute.ts';

const KUSTOMIZATION = z.object({
  metadata: z.object({ namespace: maybe(text) }),
  spec: z.object({
    path: maybe(text),
    sourceRef: REFERENCE,
    targetNamespace: maybe(text),
    namePrefix: maybe(text),
    nameSuffix: maybe(text),
    commonMetadata: COMMON_METADATA,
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

export function kustomizationApp(object: Slot, objects: FluxObjects, context: DeployContext): Deployed {
  const kustomization = readShape(KUSTOMIZATION, plainOf(object.value), labelOf(object));
  try {
    return { ...builtFrom(kustomization, object, objects, context), modelled: kustomization };
  } catch (error) {
    if (!(error instanceof ToolError) || !isElsewhere(error)) throw error;
    const { path = '.', sourceRef } = kustomization.spec;
    return {
      recipes: [
        failingRecipe(context.snapshot, error, sourceRef.kind === 'GitRepository' ? [] : likelyInputs(context, path)),
      ],
    };
  }
}

/** An artifact is often a copy of this repository. Its root could be any folder, so only a path below that says which. */
function likelyInputs({ snapshot }: DeployContext, path: string): string[] {
  const folder = posix.join('.', path, '.').replace(/(?<=.)\/$/, '');
  if (folder === '.' || isOutside(folder) || snapshot.kind(folder) !== 'folder') return [];
  return [folder, ...overlayOf(snapshot, folder).paths];
}

function builtFrom(kustomization: Kustomization, object: Slot, objects: FluxObjects, context: DeployContext): Deployed {
  const { metadata, spec } = kustomization;
  const checkout = objects.checkOut(spec.sourceRef, metadata.namespace);
  const folder = pathIn(checkout, spec.path ?? '.');
  if (checkout.snapshot.kind(folder) !== 'folder') {
    throw checkout.isCertain
      ? new ToolError('tool-failed', `${labelOf(object)}: the folder ${folder} does not exist. Correct its path.`)
      : pathNotHere(`folder ${folder}`);
  }
  const [isIgnored, beneath] = [ignoredBy(checkout), checkout.snapshot.files(folder)];
  if (beneath.length > 0 && beneath.every(isIgnored)) throw ignoredError(folder);
  const built = kustomizeRecipe(checkout.snapshot, folder, context, (own) =>
    withOverrides(own, spec, checkout, folder, isIgnored),
  );
  const { substitution, missing } = variablesOf(kustomization, objects);
  const run = async (pass: number) => {
    const absent = built.inputs().find((path) => checkout.snapshot.kind(path) === 'file' && isIgnored(path));
    if (absent) throw ignoredError(absent);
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
    return { text: filled, ...allRemarks(output, { notes: notes.filter((note) => note !== false) }) };
  };
  return {
    recipes: [{ ...built, settings: [built.settings, substitution, checkout.commit, checkout.ignore], run }],
    namespace: spec.targetNamespace,
  };
}

function withOverrides(
  own: Plain,
  spec: Kustomization['spec'],
  { snapshot }: FluxCheckout,
  folder: string,
  isIgnored: (file: string) => boolean,
): Plain {
  const { targetNamespace, namePrefix, nameSuffix, commonMetadata, patches = [], images = [], components = [] } = spec;
  const found = kustomizationIn(snapshot, folder) ? undefined : resourcesBeneath(snapshot, folder, isIgnored);
  const isWanted = (component: string) => !spec.ignoreMissingComponents || snapshot.kind(posix.join(folder, component));
  return patched(own, {
    resources: found && [...found.files, ...found.overlays].map((path) => posix.relative(folder, path)),
    namespace: targetNamespace,
    namePrefix,
    nameSuffix,
    patches: [...listIn(own, 'patches'), ...patches],
    components: [...listIn(own, 'components'), ...components.filter(isWanted)],
    images: withNamed(
      listIn(own, 'images'),
      images.map((image) => ({ ...namesake(listIn(own, 'images'), image), ...image })),
    ),
    transformers: [...listIn(own, 'transformers'), ...metadataSetters(commonMetadata)],
    // Kustomize refuses a kustomization that says nothing, as that of an empty folder would.
    buildMetadata: own.buildMetadata ?? [],
  }) as Plain;
}

function ignoredError(path: string): ToolError {
  return new ToolError(
    'tool-failed',
    `it needs ${path}, which its source ignores. Correct \`ignore\` or .sourceignore.`,
  );
}

function namesake(items: unknown[], { name }: Plain): Plain | undefined {
  return items.filter(isPlainObject).find((item) => item.name === name);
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
