import { posix } from 'node:path';
import * as z from 'zod';
import { isPlainObject, parsePlain, patched, plainOf, type Plain } from '../../formats/plain.ts';
import { Source } from '../../formats/source.ts';
import { get, textAt, type Slot } from '../../formats/tree.ts';
import { readYaml } from '../../formats/yaml/read.ts';
import { flag, mapping, maybe, readShape, text, texts } from '../../manifests/shapes.ts';
import { labelOf, type DeployContext } from '../context.ts';
import type { FluxObjects } from '../flux/objects.ts';
import { clustersOf } from './clusters.ts';
import { Generators } from './generators.ts';
import { fillPlain, goFiller } from './templates.ts';

const SET = z.object({
  metadata: z.object({ namespace: maybe(text) }),
  spec: z.object({
    goTemplate: flag,
    goTemplateOptions: texts,
    generators: z.array(mapping),
    template: mapping,
    templatePatch: maybe(text),
  }),
});

/** The Applications that an ApplicationSet makes. */
export async function generatedApplications(
  object: Slot,
  objects: FluxObjects,
  context: DeployContext,
): Promise<{ applications: Slot[]; modelled: unknown }> {
  const label = labelOf(object);
  const modelled = readShape(SET, plainOf(object.value), label);
  const { metadata, spec } = modelled;
  const fill = spec.goTemplate ? goFiller(context, spec.goTemplateOptions) : fillPlain;
  const generators = new Generators(label, spec.goTemplate ?? false, fill, context, () => clustersOf(context, objects));
  const head = { apiVersion: 'argoproj.io/v1alpha1', kind: 'Application', metadata: { namespace: metadata.namespace } };
  const made = await Promise.all(
    spec.generators.map(async (generator) => {
      const unfilled = { template: patched(spec.template, templateOf(generator)), patch: spec.templatePatch ?? '' };
      const filled = (await fill(unfilled, await generators.rowsOf(generator))) as { template: Plain; patch: string }[];
      return filled.map(({ template, patch }) =>
        patched(patched(template, parsePlain(`${label} templatePatch`, patch)), head),
      );
    }),
  );
  const applications = made.flat().flatMap((one) => readYaml(new Source(label, JSON.stringify(one))).documents);
  return { applications, modelled };
}

export function asksForClusters({ value }: Slot): boolean {
  return JSON.stringify(plainOf(get(value, 'spec', 'generators') ?? value)).includes('"clusters":');
}

/** A generator may override parts of the template. Its empty fields, which the schema demands, override nothing. */
function templateOf(generator: Plain): unknown {
  const own = Object.values(generator).find((settings) => isPlainObject(settings) && settings.template) as
    Plain | undefined;
  return (
    own &&
    JSON.parse(
      JSON.stringify(own.template, (_, value: unknown) => (value === '' || value === null ? undefined : value)),
    )
  );
}

/** The folder that an ApplicationSet's Applications come from, as far as its template says without its parameters. */
export function reachOf({ value }: Slot): string {
  const source = get(value, 'spec', 'template', 'spec', 'source');
  const path = get(source, 'helm', 'valueFiles') ? undefined : textAt(source, 'path');
  if (path === undefined) return '.';
  return path.includes('{{') ? posix.dirname(`${path.slice(0, path.indexOf('{{'))}x`) : posix.join(path, '.');
}
