import { get, type Slot, textAt } from '../../formats/tree.ts';
import type { Scope } from '../../paths/scope.ts';

/** A kind of list whose order has a meaning, although its items may have names. */
interface OrderedList {
  key: RegExp;
  /** Where the key alone says too little: an item must have one of these fields. */
  fields?: string[];
}

/** docs/differences.md lists the same. */
const ORDERED_LISTS: OrderedList[] = [
  // A later item overrides an earlier one: Flux, Argo CD and Kubernetes.
  { key: /^(?:valuesFrom|substituteFrom|envFrom|valueFiles|valuesFiles|postRenderers)$/ },
  { key: /^sources$/, fields: ['repoURL'] },
  // Kustomize applies these one after another.
  { key: /^images$/, fields: ['newName', 'newTag', 'digest'] },
  { key: /^(?:patches|patchesJson6902|patchesStrategicMerge|replacements)$/ },
  // The first match wins: Istio, Envoy, Alertmanager, network policies and firewalls.
  { key: /^(?:http|tcp|tls)$/, fields: ['match', 'route', 'redirect', 'delegate', 'directResponse'] },
  { key: /^routes$/, fields: ['match', 'matchers', 'receiver'] },
  { key: /^(?:ingress|egress|rules)$/, fields: ['action'] },
  { key: /^authorizers$/ },
  // The first key encrypts, and the others only decrypt.
  { key: /^keys$/, fields: ['secret'] },
  // These run in turn: Tekton, Argo and CI steps, Crossplane, Traefik, Envoy, Kyverno, Prometheus and log pipelines.
  { key: /^(?:steps|pipeline|middlewares|processors|pipeline_?[sS]tages)$/ },
  { key: /^(?:http_?|network_?|listener_?)?[fF]ilters$/ },
  { key: /^rules$/, fields: ['mutate'] },
  { key: /[rR]elabel(?:ings|_?[cC]onfigs)$/ },
];

/** Whether order matters in a list even if its items have names, or `arraySort` covers it. */
export function dependsOnOrder(lists: Slot[][], scope: Scope): boolean {
  const name = scope.name ?? '';
  const someItem = (test: (item: Slot) => boolean) => lists.some((items) => items.some(test));
  if (scope.has('ordered') || /^initContainers$|InitContainers$/.test(name)) return true;
  if (/^env$|Env(?:Vars)?$/.test(name)) return someItem(refersToVariable);
  // The table only guesses from names, so `unorderedLists` overrides it.
  if (scope.has('unordered') && !scope.has('sorted')) return false;
  return ORDERED_LISTS.some(
    ({ key, fields }) =>
      key.test(name) && (!fields || someItem(({ value }) => fields.some((field) => get(value, field)))),
  );
}

/** `$(VAR)` sees only the variables above it. */
function refersToVariable({ value }: Slot): boolean {
  return /(?<!\$)\$\(\w[\w.-]*\)/.test(textAt(value, 'value') ?? '');
}
