/** Kinds that have no namespace, whatever a manifest says: Kubernetes' own, and those of its commonest add-ons. */
const CLUSTER_WIDE = new Set(
  `APIService CSIDriver ClusterRole ClusterRoleBinding CustomResourceDefinition FlowSchema IngressClass Namespace
  MutatingWebhookConfiguration PersistentVolume PriorityClass PriorityLevelConfiguration RuntimeClass StorageClass
  ValidatingAdmissionPolicy ValidatingAdmissionPolicyBinding ValidatingWebhookConfiguration
  GatewayClass VolumeSnapshotClass ClusterIssuer ClusterPolicy ClusterSecretStore ClusterExternalSecret`.split(/\s+/),
);

/** A kind's name is only a hint, since ClusterLogForwarder has a namespace. So it counts only where the manifest names none. */
export function isClusterWide(kind: string, namespace: string | undefined): boolean {
  return CLUSTER_WIDE.has(kind) || (namespace === undefined && /^Cluster\w+$|\wClass$/.test(kind));
}

/** Whether these keys lead to a label or annotation that only repeats a chart's version, an app's, or a checksum. */
export function isStamp(keys: string[]): boolean {
  const [name = '', holder, above] = keys.toReversed();
  if (above !== 'metadata') return false;
  if (holder === 'labels') return /^(?:helm\.sh\/chart|chart|app\.kubernetes\.io\/version)$/.test(name);
  return holder === 'annotations' && /^checksum\b|\bchecksum$/i.test(name);
}
