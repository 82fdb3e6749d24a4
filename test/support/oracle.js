// Histories of two environments whose list items have identities that envdelta cannot see. The oracle can.
import { stringify } from 'yaml';

const WORDS = ['red', 'green', 'blue', 'amber', 'grey'];

/** A seeded source of choices. */
export function chooser(seed) {
  let state = (seed * 2654435761) >>> 0 || 1;
  const below = (count) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) % count;
  };
  return { below, pick: (options) => options[below(options.length)] };
}

/** Items of each kind look much alike. Only `named` and `signed` ones say which they are. */
export const KINDS = {
  named: (id, { pick }) => ({ name: `n${id}`, colour: pick(WORDS), size: pick([1, 2]) }),
  signed: (id, { pick }) => ({ alert: `A${id}`, colour: pick(WORDS), labels: { size: pick([1, 2]) } }),
  bare: (id, { pick }) => ({ colour: pick(WORDS), shade: pick(WORDS), seat: `s${id}`, size: pick([1, 2]) }),
};

/** The path of each value in an item that a commit may edit. */
function editablePaths(value, isFixed, path = []) {
  if (Array.isArray(value)) return [];
  if (typeof value !== 'object' || value === null) return isFixed(path) ? [] : [path];
  return Object.entries(value).flatMap(([key, inner]) => editablePaths(inner, isFixed, [...path, key]));
}

const valueAt = (value, path) => path.reduce((inner, key) => inner?.[key], value);
const setAt = (value, path, fresh) => (valueAt(value, path.slice(0, -1))[path.at(-1)] = fresh);

/**
 * Lets each side edit, add, remove and reorder the items of one list over some commits, and lets people promote some.
 * @param makeItem gives the value of a new item
 * @param isFixed whether a path names its item, so that changing it would make another item
 * @returns each commit's two lists, of `{ id, value }`
 */
export function history(choose, { start, makeItem, isFixed }) {
  const { below, pick } = choose;
  let fresh = 100;
  const sides = { uat: start.map((value, id) => ({ id, value })) };
  sides.prod = structuredClone(sides.uat);
  const moves = {
    edit(items) {
      const { value } = pick(items) ?? {};
      const path = value && pick(editablePaths(value, isFixed));
      // Each new value is one of a kind, so that it can be told where it came from.
      if (path) setAt(value, path, `x${fresh++}`);
    },
    add: (items) => items.splice(below(items.length + 1), 0, { id: fresh, value: makeItem(fresh++) }),
    remove: (items) => items.length > 1 && items.splice(below(items.length), 1),
    move: (items) => items.splice(below(items.length), 0, ...items.splice(below(items.length), 1)),
  };
  const change = (side) => moves[pick(['edit', 'edit', 'edit', 'add', 'remove', 'move'])](sides[side]);
  const promoteOne = () => {
    const item = pick(sides.uat);
    const at = sides.prod.findIndex(({ id }) => id === item.id);
    if (at >= 0) sides.prod[at] = structuredClone(item);
  };
  const commits = [structuredClone(sides)];
  for (let own = below(3); own > 0; own--) change(pick(['uat', 'prod']));
  commits.push(structuredClone(sides));
  for (let count = 1 + below(4); count > 0; count--) {
    const side = pick(['uat', 'uat', 'uat', 'prod', 'person']);
    if (side === 'person') promoteOne();
    else for (let changes = 1 + below(2); changes > 0; changes--) change(side);
    commits.push(structuredClone(sides));
  }
  return commits;
}

/** The second commit of a history is its baseline. */
export const BASELINE_AT = 1;

export const textOf = (items, wrap = (list) => ({ items: list })) =>
  stringify(wrap(items.map(({ value }) => value)), { aliasDuplicateObjects: false, version: '1.1' });

export const keyOf = (value) =>
  JSON.stringify(value, (_, inner) =>
    inner && typeof inner === 'object' && !Array.isArray(inner)
      ? Object.fromEntries(Object.entries(inner).sort())
      : inner,
  );

const itemIn = (items, id) => items.find((item) => item.id === id)?.value;

/**
 * Every state that each item may be in once prod has followed uat: each of its values stays, or becomes one that the same
 * item had in uat. `null` stands for its absence.
 * @param since the first commit whose values in uat count
 */
function allowedStates(commits, since) {
  const { uat, prod } = commits.at(-1);
  const ids = new Set(commits.flatMap((commit) => [...commit.uat, ...commit.prod]).map(({ id }) => id));
  return [...ids].map((id) => {
    const [ours, theirs] = [itemIn(prod, id), commits.slice(since).flatMap((commit) => itemIn(commit.uat, id) ?? [])];
    const mayLack = !ours || !itemIn(uat, id);
    if (!ours) return { id, fits: (value) => theirs.some((one) => keyOf(one) === keyOf(value)), mayLack };
    const paths = editablePaths(ours, () => false);
    const fits = (value) => {
      const restored = structuredClone(value);
      for (const path of paths.filter((one) => valueAt(value, one) !== undefined)) {
        if (theirs.some((one) => valueAt(one, path) === valueAt(value, path))) {
          setAt(restored, path, valueAt(ours, path));
        }
      }
      return keyOf(restored) === keyOf(ours);
    };
    return { id, fits, mayLack };
  });
}

/** Whether each value of a list can be given an identity of its own, so that no item is lost, doubled or crossed with another. */
function canBeMatched(values, states) {
  if (values.length === 0) return states.every(({ mayLack }) => mayLack);
  const [first, ...rest] = values;
  return states.some(
    (state) =>
      state.fits(first) &&
      canBeMatched(
        rest,
        states.filter((other) => other !== state),
      ),
  );
}

/** Whether a sync's result has only changes that uat made to the same items. It may not drop an item of prod's own. */
export function isRightForSync(commits, values) {
  const wasInUat = (id) => commits.some(({ uat }) => itemIn(uat, id));
  const states = allowedStates(commits, commits.length - 1).map((state) => ({
    ...state,
    mayLack: state.mayLack && (wasInUat(state.id) || !itemIn(commits.at(-1).prod, state.id)),
  }));
  return canBeMatched(values, states);
}

/** A person may also take an older value, or give up an item of prod's own. */
export const isRightForGate = (commits, values) => canBeMatched(values, allowedStates(commits, 0));

/** The items that uat has changed since the baseline, and that prod has only ever had as uat had them. */
export function plainChanges(commits) {
  const [start, end] = [commits[BASELINE_AT], commits.at(-1)];
  const stateIn = (items, id) => keyOf(itemIn(items, id) ?? null);
  const ids = new Set([...start.uat, ...end.uat].map(({ id }) => id));
  return [...ids]
    .filter((id) => commits.slice(0, BASELINE_AT + 1).every(({ uat, prod }) => stateIn(uat, id) === stateIn(prod, id)))
    .filter((id) => commits.slice(BASELINE_AT).every(({ prod }) => stateIn(prod, id) === stateIn(start.prod, id)))
    .filter((id) => stateIn(end.uat, id) !== stateIn(end.prod, id))
    .map((id) => ({ old: itemIn(end.prod, id), wanted: itemIn(end.uat, id) }));
}

/** An edit to prod that a careless person might take for a promotion: uat's change, to the right item or to another. */
export function carelessPromotion(commits, { below, pick }, isFixed) {
  const { uat, prod } = commits.at(-1);
  const values = structuredClone(prod.map(({ value }) => value));
  const [model, at] = [pick(uat), below(values.length)];
  const kind = pick(['value', 'value', 'value', 'remove', 'add']);
  if (kind === 'remove') values.splice(at, 1);
  else if (kind === 'add') values.splice(at, 0, structuredClone(model.value));
  else {
    const paths = editablePaths(model.value, isFixed).filter((path) => valueAt(values[at], path) !== undefined);
    const path = paths.find((one) => /^x\d/.test(valueAt(model.value, one))) ?? pick(paths);
    if (path) setAt(values[at], path, valueAt(model.value, path));
  }
  return values;
}
