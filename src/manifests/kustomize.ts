import { posix } from 'node:path';
import { ToolError } from '../errors/errors.ts';
import { isPlainObject, parsePlain, type Plain } from '../formats/plain.ts';
import { kustomizationsIn } from '../meaning/kubernetes/kustomization.ts';
import { OverlaySnapshot } from '../snapshot/overlay.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';
import { brokenReferences, withoutHashes } from './generated-names.ts';
import { inflatedCharts } from './helm-charts.ts';
import { overlayOf, REFERENCES } from './overlay.ts';
import { allRemarks, filesAt, textsOf, type Recipe, type RenderContext } from './recipe.ts';
import type { Files } from './tools.ts';

export function kustomizationIn(snapshot: Snapshot, folder: string): string | undefined {
  return kustomizationsIn(folder).find((file) => snapshot.kind(file) === 'file');
}

/** @param edit changes the folder's kustomization, or makes one from `{}`, as Argo CD and Flux do before they build */
export function kustomizeRecipe(
  given: Snapshot,
  root: string,
  context: RenderContext,
  edit?: (kustomization: Plain) => Plain,
): Recipe {
  const own = kustomizationIn(given, root);
  const edited = edit?.(own ? readKustomization(given, own) : {});
  const path = own ?? posix.join(root, 'kustomization.yaml');
  const write = edited && {
    path,
    before: own ? given.read(own) : undefined,
    after: Buffer.from(JSON.stringify(edited)),
    executable: false,
  };
  const snapshot = write ? new OverlaySnapshot(given, [write]) : given;
  let walked: ReturnType<typeof walk> | undefined;
  const walk = () => {
    const overlay = overlayOf(snapshot, root);
    const charts = new Map(overlay.kustomizations.map((file) => [file, inflatedCharts(snapshot, file, context)]));
    return {
      ...overlay,
      charts,
      files: filesAt(snapshot, [...overlay.paths]),
      releases: [...charts.values()].flatMap(({ releases }) => releases),
    };
  };
  const overlay = () => (walked ??= walk());
  return {
    snapshot,
    settings: [root, edited, context.settings?.kubeVersion, context.settings?.apiVersions],
    inputs: () => [...overlay().paths, ...overlay().releases.flatMap((release) => release.inputs())],
    mayHold: (pattern) =>
      textsOf(snapshot, overlay().files).some((text) => pattern.test(text)) ||
      overlay().releases.some((release) => release.mayHold(pattern)),
    async run(pass) {
      const { files: paths, remote, charts } = overlay();
      if (!context.trusted && remote[0]) {
        throw new ToolError(
          'needs-network',
          `this needs ${remote[0]} from the network, which untrusted content may not ask for. Make the change on a branch of this repository.`,
        );
      }
      snapshot.preload(paths);
      const files: Files = new Map(paths.map((file) => [file, snapshot.read(file)]));
      const said = [];
      for (const [file, { releases, generators }] of charts) {
        const outputs = await Promise.all(releases.map((release) => release.run(pass)));
        said.push(...outputs);
        prepare(
          files,
          file,
          outputs.map(({ text }) => text),
          generators,
        );
      }
      const text = await build(files, root, context).catch((error: unknown) => {
        throw remote[0] && error instanceof ToolError && error.code === 'tool-failed'
          ? new ToolError('pull-failed', error.message)
          : error;
      });
      return { text: withoutHashes(text), ...allRemarks(...said, { caveats: brokenReferences(text) }) };
    },
  };
}

/** Builds a folder of some files. The same input is built once in a run. */
export function build(files: Files, root: string, { tools, trusted }: RenderContext): Promise<string> {
  const cwd = tools.sharedFolderWith(files);
  // Untrusted content must not be able to read the machine's files, so for it Kustomize keeps its own check.
  const args = [`./${root}`, ...(trusted ? ['--load-restrictor=LoadRestrictionsNone'] : [])];
  return tools.once(JSON.stringify(['build', cwd, root]), () =>
    tools.kustomize(args, { cwd, network: trusted ? 'open' : 'none' }),
  );
}

function readKustomization(snapshot: Pick<Snapshot, 'read'>, file: string): Plain {
  const parsed = parsePlain(file, snapshot.read(file).toString());
  return isPlainObject(parsed) ? parsed : {};
}

/**
 * Rewrites a kustomization so that any Kustomize can build it: its charts are rendered already, since older versions
 * cannot drive Helm 4, and each file that it reads from outside its folder is copied inside.
 */
function prepare(files: Files, file: string, charts: string[], inflators: string[]): void {
  const bytes = files.get(file);
  if (!bytes || (charts.length === 0 && !bytes.includes('../'))) return;
  const folder = posix.dirname(file);
  let added = 0;
  const add = (name: string, content: Buffer) => {
    const path = `.envdelta/${++added}/${name}`;
    files.set(posix.join(folder, path), content);
    return path;
  };
  const movedInside = (value: unknown, key: string): unknown => {
    if (Array.isArray(value)) return value.map((item) => movedInside(item, key));
    if (isPlainObject(value)) {
      return Object.fromEntries(Object.entries(value).map(([name, inner]) => [name, movedInside(inner, name)]));
    }
    const [, label = '', path = ''] =
      typeof value === 'string' && REFERENCES.has(key) ? (/^([\w.-]+=)?(.*)$/.exec(value) ?? []) : [];
    const outside = posix.normalize(path).startsWith('../') ? files.get(posix.join(folder, path)) : undefined;
    return outside ? label + add(posix.basename(path), outside) : value;
  };
  const written = readKustomization({ read: () => bytes }, file);
  const kept = Object.fromEntries(
    Object.entries(written).filter(([key]) => key !== 'helmCharts' && key !== 'helmGlobals'),
  );
  const generators = listIn(kept, 'generators').filter((entry) => !inflators.includes(entry as string));
  const prepared = movedInside({ ...kept, generators }, '') as Plain;
  const rendered = charts.map((text) => add('chart.yaml', Buffer.from(text)));
  if (added === 0) return;
  const resources = [...listIn(prepared, 'resources'), ...rendered];
  files.set(file, Buffer.from(JSON.stringify({ ...prepared, resources })));
}

export function listIn(mapping: Plain, key: string): unknown[] {
  const list = mapping[key];
  return Array.isArray(list) ? list : [];
}

/** A list of named items, with those of the same name replaced. */
export function withNamed(items: unknown[], overrides: Plain[]): unknown[] {
  const isReplaced = (item: unknown) => isPlainObject(item) && overrides.some(({ name }) => name === item.name);
  return [...items.filter((item) => !isReplaced(item)), ...overrides];
}

/** Transformers that set labels and annotations on each resource itself, and on no selector or pod template. */
export function metadataSetters({
  labels,
  annotations,
}: Partial<Record<'labels' | 'annotations', Plain>> = {}): string[] {
  const setter = (kind: string, key: string, pairs: Plain | undefined) => {
    const fieldSpecs = [{ path: `metadata/${key}`, create: true }];
    const config = { apiVersion: 'builtin', kind, metadata: { name: `common-${key}` }, [key]: pairs, fieldSpecs };
    return pairs ? [`${JSON.stringify(config)}\n`] : [];
  };
  return [
    ...setter('LabelTransformer', 'labels', labels),
    ...setter('AnnotationsTransformer', 'annotations', annotations),
  ];
}
