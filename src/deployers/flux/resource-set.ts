import * as z from 'zod';
import { isPlainObject, mapTexts, parsePlain, plainOf, type Plain } from '../../formats/plain.ts';
import type { Slot } from '../../formats/tree.ts';
import { failingRecipe } from '../../manifests/recipe.ts';
import { mapping, maybe, readShape, text } from '../../manifests/shapes.ts';
import { labelOf, type DeployContext, type Deployed } from '../context.ts';
import { notInGit } from '../elsewhere.ts';

const RESOURCE_SET = z.object({
  spec: z.object({
    inputs: maybe(z.array(mapping)),
    resources: maybe(z.array(mapping)),
    resourcesTemplate: maybe(text),
  }),
});
const INPUT = /<<\s*inputs\.([\w.]+)\s*(\|\s*quote\s*)?>>/g;
const WHOLE_INPUT = new RegExp(`^${INPUT.source}$`);
/** With any of these, the resources or their inputs are not all as they are written here. */
const BEYOND = /"(?:inputsFrom|inputStrategy|steps)":|fluxcd\.controlplane\.io\/(?:copyFrom|reconcile)/;

/** Flux Operator's ResourceSet: its resources once for each input. Templates that do more than name an input are not evaluated. */
export function resourceSetApp(object: Slot, { snapshot }: DeployContext): Deployed {
  const written = plainOf(object.value);
  const modelled = readShape(RESOURCE_SET, written, labelOf(object));
  const { inputs = [], resources = [], resourcesTemplate = '' } = modelled.spec;
  const documents = (inputs.length > 0 ? inputs : [{}]).flatMap((input) => [
    ...resources.map((resource) => JSON.stringify(mapValues(resource, input))),
    ...resourcesTemplate.split(/^---.*\n/m).map((document) => filled(document, input)),
  ]);
  const all = [...new Set(documents)].join('\n---\n');
  const source = JSON.stringify(written);
  if (BEYOND.test(source) || /<<(?!:)/.test(all)) {
    const error = notInGit('it is a ResourceSet whose inputs or templates cannot be worked out from Git.');
    return {
      recipes: [failingRecipe(snapshot, error)],
      mayChangeWith: source.includes('GitRepository') ? '.' : undefined,
    };
  }
  const run = () => Promise.resolve({ text: all });
  return {
    modelled,
    recipes: [{ snapshot, settings: all, inputs: () => [], mayHold: (pattern) => pattern.test(all), run }],
  };
}

/** The operator fills in YAML's text, so a value that is one input alone takes the type that it then reads as. */
function mapValues(resource: Plain, input: Plain): unknown {
  return mapTexts(resource, (value) => {
    const result = filled(value, input);
    return WHOLE_INPUT.test(value) && result !== value ? parsePlain('ResourceSet', result) : result;
  });
}

/** A template that names no plain input stays as it is. */
function filled(template: string, input: Plain): string {
  return template.replace(INPUT, (whole, path: string, quote: string | undefined) => {
    const value = path
      .split('.')
      .reduce<unknown>((holder, key) => (isPlainObject(holder) ? holder[key] : undefined), input);
    if (!['string', 'number', 'boolean'].includes(typeof value)) return whole;
    return quote ? JSON.stringify(String(value)) : String(value);
  });
}
