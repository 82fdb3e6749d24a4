import * as z from 'zod';
import { maybe, text } from '../../manifests/shapes.ts';
import type { DeployContext } from '../context.ts';
import type { Checkout } from '../repositories.ts';

export const LOCATION = z.object({
  repoURL: text,
  path: maybe(text),
  chart: maybe(text),
  targetRevision: maybe(text),
  ref: maybe(text),
});

export type SourceLocation = z.infer<typeof LOCATION>;

/** What a source's settings may refer to. */
export interface SourceContext {
  name: string;
  namespace: string | undefined;
  project: string | undefined;
  location: SourceLocation;
  /** The source with this `ref`. */
  referred(ref: string): Checkout;
  context: DeployContext;
}
