import { posix } from 'node:path';
import { DEPLOYER_TEXT, deployerKind } from '../../deployers/context.ts';
import { isKustomization } from '../../meaning/kubernetes/kustomization.ts';
import { isSharedFolder } from '../../meaning/shared-files.ts';
import { children, get, textAt, type Slot } from '../../formats/tree.ts';
import { remembered } from '../../lists/remembered.ts';
import { documentsIfReadable } from '../../snapshot/contents.ts';
import { isOutside, type Snapshot } from '../../snapshot/snapshot.ts';
import { ancestorsOf } from '../../suggest/discover/patterns.ts';
import { isIgnored } from '../../suggest/discover/sides.ts';

/** A file or folder from which Argo CD or Flux may deploy an environment. */
export interface EntryPoint {
  path: string;
  tool: 'argocd' | 'flux';
  /** It is built as it stands, and is no part of a folder above it. */
  isWhole: boolean;
  /** It is a file with no other manifest in its folder, where the next one will go. */
  fillsFolder?: boolean;
  /** `declared`: Flux is told to start there. `root`: nothing else deploys it. */
  standing: 'declared' | 'root' | 'deployed';
  /** How many files of deployers' objects it leads to. */
  reach: number;
}

/** A file of deployers' objects, or a chart that makes some. */
interface Deployer {
  path: string;
  tool: EntryPoint['tool'];
  isChart: boolean;
  /** The folders of this repository that it deploys, as far as its text says. */
  folders: string[];
}

/** Reading more files than this would make `init` slow. Shallow ones come first, as entry points do. */
const MOST_READ = 6000;
/** Flux Operator's `sync`, in a FluxInstance or in the values of the chart that makes one. */
const SYNC_PATH = /^(\s+)sync:\s*\n(?:\1\s+.*\n)*?\1\s+path:\s*["']?([^\s"']+)/m;

/** Finds the entry points by following references in the files' text. Nothing is rendered. */
export function entryPoints(snapshot: Snapshot, files: string[]): EntryPoint[] {
  const yaml = files
    .filter((file) => /\.ya?ml$/.test(file) && !isIgnored(file.replace(/(?:^|\/)templates\//, '/')))
    .sort((a, b) => a.split('/').length - b.split('/').length)
    .slice(0, MOST_READ);
  const deployers = new Map<string, Deployer>();
  const declared = new Set<string>();
  for (const file of yaml) {
    const text = snapshot.read(file).toString();
    for (const folder of declaredIn(snapshot, file, text)) declared.add(folder);
    const found = deployerIn(snapshot, file, text);
    if (found) {
      deployers.set(found.path, {
        ...found,
        folders: [...found.folders, ...(deployers.get(found.path)?.folders ?? [])],
      });
    }
  }
  if (deployers.size === 0) return [];
  const graph = new Includes(snapshot, yaml.filter(isKustomization), [...deployers.values()]);
  const entries = [...graph.tops()].flatMap(([path, own]) => entriesAt(path, own, graph, yaml));
  const started =
    declared.size > 0 || !entries.some(({ tool }) => tool === 'flux') ? [...declared] : clusterFolders(yaml);
  return [
    ...started.map((path): EntryPoint => ({
      path,
      tool: 'flux',
      isWhole: true,
      standing: 'declared',
      reach: graph.reachOf(path),
    })),
    ...entries.filter(({ tool }) => tool !== 'flux' || started.length === 0),
  ];
}

function entriesAt(path: string, [first]: [Deployer, ...Deployer[]], graph: Includes, yaml: string[]): EntryPoint[] {
  const standing = graph.isDeployed(path) ? 'deployed' : 'root';
  const entry = {
    path,
    tool: first.tool,
    isWhole: path !== first.path || first.isChart,
    fillsFolder: !yaml.some((file) => file !== path && file.startsWith(`${posix.dirname(path)}/`)),
    standing,
    reach: graph.reachOf(path),
  } as const;
  const values = first.isChart
    ? yaml.filter((file) => posix.dirname(file) === path && !/(?:^|\/)(?:Chart|values)\.yaml$/.test(file))
    : [];
  return [entry, ...values.map((file) => ({ ...entry, path: file }))];
}

function folderAt(snapshot: Snapshot, written: string): string[] {
  // What follows a variable or a star is not known, so the folder above it stands for it.
  const fixed = /[$*{]/.test(written) ? posix.dirname(`${written.replace(/[$*{].*/, '')}x`) : written;
  const folder = posix.join('.', fixed, '.').replace(/(?<=.)\/$/, '');
  return folder !== '.' && !isOutside(folder) && snapshot.kind(folder) === 'folder' ? [folder] : [];
}

function declaredIn(snapshot: Snapshot, file: string, text: string): string[] {
  const isBootstrap = ({ value }: Slot) => textAt(value, 'metadata', 'name') === 'flux-system';
  const objects =
    /name"?: ["']?flux-system/.test(text) && text.length < 100_000 ? documentsIfReadable(snapshot, file) : [];
  const paths = [
    ...objects
      .filter((object) => deployerKind(object) === 'Kustomization' && isBootstrap(object))
      .map(({ value }) => textAt(value, 'spec', 'path')),
    /FluxInstance|flux-instance/.test(text) ? SYNC_PATH.exec(text)?.[2] : undefined,
  ];
  return paths.flatMap((path) => (path === undefined || /[$*{]/.test(path) ? [] : folderAt(snapshot, path)));
}

function deployerIn(snapshot: Snapshot, file: string, text: string): Deployer | undefined {
  const [object] = DEPLOYER_TEXT.exec(text) ?? [];
  if (object === undefined) return undefined;
  const chart = /^(.*?)\/?templates\//.exec(file)?.[1]?.replace(/^$/, '.');
  const isChart = chart !== undefined && snapshot.kind(posix.join(chart, 'Chart.yaml')) === 'file';
  // A patch or a custom resource's definition only mentions such an object.
  if (!isChart && !documentsIfReadable(snapshot, file).some(deployerKind)) return undefined;
  const folders = [...text.matchAll(/\bpath["']?:\s*["']?([^\s"',]+)/g)].flatMap(([, path = '']) =>
    folderAt(snapshot, path),
  );
  return {
    path: isChart ? chart : file,
    tool: /fluxcd|ResourceSet/.test(object) ? 'flux' : 'argocd',
    isChart,
    folders,
  };
}

/** Where Flux's own bootstrap is not in the repository, it is mostly pointed at a folder under `clusters`. */
function clusterFolders(files: string[]): string[] {
  const withFiles = new Set(files.map((file) => posix.dirname(file)));
  return [...withFiles].filter(
    (folder) =>
      /(?:^|\/)clusters\//.test(folder) &&
      !isSharedFolder(posix.basename(folder)) &&
      !ancestorsOf(folder).some((outer) => /clusters\//.test(outer) && withFiles.has(outer)),
  );
}

/** Which overlays include which files and folders, and which deployers those lead to. */
class Includes {
  private readonly included = new Map<string, string[]>();
  private readonly includers = new Map<string, string[]>();
  private readonly beneath = new Map<string, Deployer[]>();
  private readonly reached = new Map<string, Set<Deployer>>();

  constructor(
    snapshot: Snapshot,
    kustomizations: string[],
    private readonly deployers: Deployer[],
  ) {
    for (const file of kustomizations) {
      const folder = posix.dirname(file);
      const [document] = documentsIfReadable(snapshot, file);
      const lists = ['resources', 'bases', 'components'].flatMap((key) => get(document?.value, key) ?? []);
      const paths = lists
        .flatMap(children)
        .map(({ value }) => posix.join(folder, textAt(value) ?? '').replace(/\/$/, ''));
      this.included.set(folder, paths);
      for (const path of paths) remembered(this.includers, path, () => []).push(folder);
    }
    for (const deployer of deployers) {
      for (const path of [deployer.path, ...ancestorsOf(deployer.path)]) {
        remembered(this.beneath, path, () => []).push(deployer);
      }
    }
  }

  /** Each outermost overlay with the deployers in it. One that is in no overlay stands for itself. */
  tops(): Map<string, [Deployer, ...Deployer[]]> {
    const tops = new Map<string, [Deployer, ...Deployer[]]>();
    for (const deployer of this.deployers) {
      const above = new Set([deployer.path]);
      for (const path of above) for (const includer of this.includers.get(path) ?? []) above.add(includer);
      for (const top of [...above].filter((path) => !this.includers.has(path))) {
        if (!tops.get(top)?.push(deployer)) tops.set(top, [deployer]);
      }
    }
    return tops;
  }

  /** Whether a deployer that it does not lead to deploys it, or a folder around it. */
  isDeployed(path: string): boolean {
    const [own, places] = [this.deployersFrom(path), [path, ...ancestorsOf(path)]];
    return this.deployers.some((other) => !own.has(other) && other.folders.some((folder) => places.includes(folder)));
  }

  reachOf(path: string): number {
    return this.deployersFrom(path).size;
  }

  private deployersFrom(start: string): Set<Deployer> {
    return remembered(this.reached, start, () => {
      const [paths, found] = [new Set([start]), new Set<Deployer>()];
      // The set grows as it is read.
      for (const path of paths) {
        const included = this.included.get(path);
        const deployers = included ? [] : (this.beneath.get(path) ?? []);
        for (const deployer of deployers) found.add(deployer);
        for (const next of included ?? deployers.flatMap(({ folders }) => folders)) paths.add(next);
      }
      return found;
    });
  }
}
