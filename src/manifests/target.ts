import { posix } from 'node:path';
import type { ConfiguredPair } from '../config/load.ts';
import { resolvePath } from '../config/location.ts';
import type { HelmSettings, RenderSettings } from '../config/schema.ts';
import { fansOut, fill, matchSide, regionsOf } from '../delta/pairing.ts';
import type { Side } from '../paths/side.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';

export type Render = ConfiguredPair['renders'][number];

/** One environment's release, overlay or deployer's place, with every placeholder filled in. Paths are from the repository's root. */
export type Target = { side: string; name: string } & (
  | { helm: HelmTarget; deployer?: undefined }
  | { helm?: undefined; deployer?: undefined; kustomize: string }
  | { helm?: undefined; deployer: DeployerTarget }
);

export interface DeployerTarget {
  place: string;
  repositories: Record<string, string> | undefined;
  settings: Pick<RenderSettings, 'clusters' | 'plugins' | 'kubeVersion' | 'apiVersions'>;
}

/** Values from a file of the repository, from one inside the chart, or as text. A text that is undefined is a missing file. */
export type Values =
  | string
  | ({ optional?: boolean } & ({ file: string } | { inChart: string } | { name?: string; text: string | undefined }));

export interface HelmTarget extends Omit<HelmSettings, 'version' | 'values'> {
  remote: boolean;
  version?: string;
  release: string;
  /** Weakest first. */
  values: Values[];
  /** As Helm's `--set-file`. */
  setFile?: Record<string, Values>;
  /** Leaves out the chart's own `values.yaml`. */
  withoutDefaults?: boolean;
  flags?: string[];
}

/** The files of the repository among some values. */
export function valuesFiles(values: Values[]): string[] {
  return values.flatMap((one) => {
    if (typeof one === 'string') return [one];
    return 'file' in one ? [one.file] : [];
  });
}

/** The pair's components: for each match of its pattern, on either side in any snapshot, the text of each `*`. */
export function componentsOf(pair: ConfiguredPair, snapshots: Snapshot[]): string[][] {
  if (fansOut(pair)) return [...regionsOf(pair, snapshots).values()].flat();
  const matches = snapshots.flatMap((snapshot) => [
    ...matchSide(snapshot, pair.source),
    ...matchSide(snapshot, pair.destination),
  ]);
  return [...new Map(matches.map(({ bound }) => [bound.join('/'), bound])).values()];
}

/** Undefined where this side does not have the component. */
export function targetOf(
  snapshot: Snapshot,
  pair: ConfiguredPair,
  { settings }: Render,
  which: Side,
  bound: string[],
): Target | undefined {
  const side = fill(pair[which], bound);
  const kind = snapshot.kind(side);
  if (!kind) return undefined;
  const text = (written: string) =>
    written.replace(/\{(side|\d+)\}/g, (whole, key: string) =>
      key === 'side' ? side : (bound[Number(key) - 1] ?? whole),
    );
  const path = (written: string) => resolvePath('', written.startsWith('{side}') ? '.' : pair.base, text(written));
  const written = settings.argocd ?? settings.flux;
  if (written) {
    const place = path(typeof written === 'string' ? written : written[which]);
    const { clusters, plugins, kubeVersion, apiVersions } = settings;
    const repositories =
      settings.repositories &&
      Object.fromEntries(Object.entries(settings.repositories).map(([url, folder]) => [url, path(folder)]));
    return {
      side: place,
      name: place,
      deployer: { place, repositories, settings: { clusters, plugins, kubeVersion, apiVersions } },
    };
  }
  if (!settings.helm) {
    // The config's schema requires one of the four.
    const kustomize = path(settings.kustomize!);
    return { side: pair.isAlone ? kustomize : side, name: kustomize, kustomize };
  }
  const own = pair.isAlone ? [] : [kind === 'file' ? '{side}' : '{side}/values.yaml'];
  const helm = helmTargetOf({ values: own, ...settings.helm }, which, { text, path });
  return { side: pair.isAlone ? helm.chart : side, name: helm.release, helm };
}

/** Fills in `{side}`, `{1}`, `{2}` and so on. */
interface Placeholders {
  text: (written: string) => string;
  /** Also makes the result relative to the repository's root. */
  path: (written: string) => string;
}

function helmTargetOf(
  helm: HelmSettings & Required<Pick<HelmSettings, 'values'>>,
  which: Side,
  { text, path }: Placeholders,
): HelmTarget {
  const remote = helm.repo !== undefined || helm.chart.startsWith('oci://');
  const chart = remote ? text(helm.chart) : path(helm.chart);
  const filled = <T>(values: Record<string, T> | undefined) =>
    values &&
    Object.fromEntries(
      Object.entries(values).map(([key, value]) => [key, typeof value === 'string' ? text(value) : value]),
    );
  return {
    ...helm,
    chart,
    remote,
    release: text(helm.release ?? releaseNameFor(chart)) || 'release',
    values: helm.values.map((one) => (typeof one === 'string' ? path(one) : { ...one, file: path(one.file) })),
    version: typeof helm.version === 'object' ? helm.version[which] : helm.version,
    namespace: helm.namespace && text(helm.namespace),
    set: filled(helm.set),
    setString: filled(helm.setString),
  };
}

export function releaseNameFor(chart: string): string {
  return posix
    .basename(chart)
    .toLowerCase()
    .replace(/[^a-z\d]+/g, '-')
    .replace(/^-|-$/g, '');
}
