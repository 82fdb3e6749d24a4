import { createHash } from 'node:crypto';
import type { RenderSettings } from '../config/schema.ts';
import type { ToolError } from '../errors/errors.ts';
import { decode, encodingError } from '../formats/encoding.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';
import { readResources } from './resources.ts';
import type { Tools } from './tools.ts';

/** What every render of one revision shares. */
export interface RenderContext {
  tools: Tools;
  /** False for a fork's content in a privileged run, which may not use the network. */
  trusted: boolean;
  /** Saves finding the apps that are made from remote charts alone, which only the app that deploys them can change. */
  onlyFromGit?: boolean;
  /** What every chart is told of the cluster, unless it has settings of its own. */
  settings?: Pick<RenderSettings, 'kubeVersion' | 'apiVersions'>;
  /** Is shown each file of values and each Secret that goes in, since a template or an error can put them anywhere. */
  learn: (name: string, bytes: Buffer) => void;
}

/** What is to be said of a render. */
export interface Remarks {
  notes: string[];
  /** Why the cluster will not get what is rendered, or not yet. */
  caveats: string[];
  /** Where a change could hide. */
  blindSpots: string[];
}

export interface ToolOutput extends Partial<Remarks> {
  text: string;
}

export function allRemarks(...some: Partial<Remarks>[]): Remarks {
  const all = (kind: keyof Remarks) => [...new Set(some.flatMap((remarks) => remarks[kind] ?? []))];
  return { notes: all('notes'), caveats: all('caveats'), blindSpots: all('blindSpots') };
}

/** One way to make manifests: a Helm release, a Kustomize build or some files. Making a recipe runs nothing. */
export interface Recipe {
  snapshot: Snapshot;
  /** Everything besides files that decides its output. */
  settings: unknown;
  /** The files and folders that it reads. */
  inputs(): string[];
  /** Whether its output could match a pattern, as far as can be told without running it. */
  mayHold(pattern: RegExp): boolean;
  /** @param pass a second pass runs the tools again, to show what is random */
  run(pass: number): Promise<ToolOutput>;
}

/** YAML files as they are. */
export function filesRecipe(snapshot: Snapshot, paths: string[]): Recipe {
  const texts = () => textsOf(snapshot, paths);
  return {
    snapshot,
    settings: paths,
    inputs: () => paths,
    mayHold: (pattern) => texts().some((text) => pattern.test(text)),
    run: () => Promise.resolve().then(() => ({ text: checkedTexts(snapshot, paths).join('\n---\n') })),
  };
}

/** Stands for what cannot be rendered, so that a change to it is still noticed. */
export function failingRecipe(snapshot: Snapshot, error: ToolError, inputs: string[] = []): Recipe {
  return {
    snapshot,
    settings: error.message,
    inputs: () => inputs,
    mayHold: () => false,
    run: () => Promise.reject(error),
  };
}

/** Each file is read by itself first, so that an error names it. */
function checkedTexts(snapshot: Snapshot, paths: string[]): string[] {
  snapshot.preload(paths);
  return paths.map((path) => {
    const bytes = snapshot.read(path);
    const decoded = decode(bytes);
    if (!decoded) throw encodingError(path, bytes);
    readResources(path, decoded.text);
    return decoded.text;
  });
}

/** For searching. A file in a legacy code page is read as far as it can be, so that it is not overlooked. */
export function textsOf(snapshot: Snapshot, paths: string[]): string[] {
  snapshot.preload(paths);
  return paths.map((path) => decode(snapshot.read(path))?.text ?? snapshot.read(path).toString());
}

/** The files among some paths, and beneath those that are folders. */
export function filesAt(snapshot: Snapshot, paths: string[]): string[] {
  return paths.flatMap((path) => {
    const kind = snapshot.kind(path);
    if (!kind) return [];
    return kind === 'folder' ? snapshot.files(path) : [path];
  });
}

/**
 * A text that is the same at two revisions if the recipe reads the same at both. Links are followed.
 * @param changed the paths that differ between the two. Only those are read.
 */
export function stampOf(recipe: Recipe, changed: Set<string>): string {
  const { snapshot, settings } = recipe;
  const files = filesAt(snapshot, recipe.inputs()).map((path) => {
    const stored = snapshot.storedPath(path);
    return [path, stored, changed.has(stored) && createHash('sha256').update(snapshot.read(path)).digest('hex')];
  });
  return JSON.stringify([settings, files]);
}
