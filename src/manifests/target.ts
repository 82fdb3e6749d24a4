import { posix } from 'node:path';
import { resolvePath, type ConfiguredPair } from '../config/load.ts';
import type { HelmSettings } from '../config/schema.ts';
import { fill, matchSide } from '../delta/pairing.ts';
import type { Snapshot } from '../snapshot/snapshot.ts';

export type Side = 'source' | 'destination';
export type Render = ConfiguredPair['renders'][number];

/** One environment's release or overlay, with every placeholder filled in. Paths are from the repository's root. */
export type Target = { side: string; name: string } & ({ helm: HelmTarget } | { helm?: undefined; kustomize: string });

export interface HelmTarget extends Omit<HelmSettings, 'version'> {
  remote: boolean;
  version: string | undefined;
  release: string;
  values: string[];
}

/** What the stars stand for, on either side of any snapshot. */
export function componentsOf(pair: ConfiguredPair, snapshots: Snapshot[]): string[][] {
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
  const text = (written: string, sidePath = side) =>
    written.replace(/\{(side|\d+)\}/g, (whole, key: string) =>
      key === 'side' ? sidePath : (bound[Number(key) - 1] ?? whole),
    );
  const path = (written: string) => resolvePath('', written.startsWith('{side}') ? '.' : pair.base, text(written));
  if (!settings.helm) return { side, name: path(settings.kustomize!), kustomize: path(settings.kustomize!) };

  const { helm } = settings;
  const remote = helm.repo !== undefined || helm.chart.startsWith('oci://');
  const chart = remote ? text(helm.chart) : path(helm.chart);
  const release =
    text(
      helm.release ??
        posix
          .basename(chart)
          .toLowerCase()
          .replace(/[^a-z\d]+/g, '-')
          .replace(/^-|-$/g, ''),
    ) || 'release';
  const filled = <T>(values: Record<string, T> | undefined) =>
    values &&
    Object.fromEntries(
      Object.entries(values).map(([key, value]) => [key, typeof value === 'string' ? (text(value) as T) : value]),
    );
  const values = (helm.values ?? [kind === 'file' ? '{side}' : '{side}/values.yaml']).map(path);
  const version = typeof helm.version === 'object' ? helm.version[which] : helm.version;
  const namespace = helm.namespace && text(helm.namespace);
  return {
    side,
    name: release,
    helm: {
      ...helm,
      chart,
      remote,
      release,
      values,
      version,
      namespace,
      set: filled(helm.set),
      setString: filled(helm.setString),
    },
  };
}
