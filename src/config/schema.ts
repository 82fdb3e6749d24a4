// Every run builds this schema, and zod's small edition builds it in half the time.
import * as z from 'zod/mini';
import { asError } from '../errors/errors.ts';
import { parsePath } from '../paths/path.ts';
import { endOfFreeze } from './freeze.ts';

const BLOCKABLE = ['drift', 'overwrite', 'policy', 'pending', 'existing', 'unpaired'] as const;

const strict = z.strictObject;
const notEmpty = z.minLength(1);

/** A setting that may be left out. An editor shows its description. */
function optional<T extends z.ZodMiniType>(schema: T, description?: string) {
  return description ? z.optional(schema).check(z.describe(description)) : z.optional(schema);
}

/** Text that `parse` accepts. `complaint` words the error that it throws, to follow the setting's name. */
function parsedBy(parse: (text: string) => unknown, complaint: (error: Error) => string) {
  return z.string().check(
    z.superRefine((value, context) => {
      try {
        parse(value);
      } catch (error) {
        context.addIssue({ code: 'custom', message: complaint(asError(error)) });
      }
    }),
  );
}

const text = z.string().check(notEmpty);
const texts = z.array(text);
const path = parsedBy(parsePath, ({ message }) => `has a ${message}`);
const regex = parsedBy(
  (source) => new RegExp(source),
  ({ message }) => `has an ${message.charAt(0).toLowerCase()}${message.slice(1)}. Correct the pattern.`,
).check(notEmpty);
const anyValue = z.nonoptional(z.unknown());
const oneOrMore = <T extends z.ZodMiniType>(item: T) => z.union([item, z.array(item)]);
const byGlob = <T extends z.ZodMiniType>(item: T) => z.record(text, z.array(item));
const replacement = strict({ find: regex, replace: z.string() });

const stopRule = z.discriminatedUnion('type', [
  strict({ type: z.literal('semverMajorUpgrade'), path }),
  strict({ type: z.literal('semverDowngrade'), path }),
  strict({ type: z.literal('versionFormat'), path, vPrefix: optional(z.enum(['required', 'allowed', 'forbidden'])) }),
  strict({ type: z.literal('numeric'), path, min: optional(z.number()), max: optional(z.number()) }).check(
    z.refine(({ min = -Infinity, max = Infinity }) => min <= max, {
      path: ['min'],
      message: 'is above max, so no value could pass. Swap them.',
    }),
  ),
  strict({ type: z.literal('regex'), path: optional(path), regex }),
  strict({ type: z.literal('regexFile'), path: optional(path), file: text }),
  strict({ type: z.literal('regexFileKey'), path: optional(path), file: text }),
  strict({
    type: z.literal('required'),
    path: path.check(
      z.refine(
        (value) => !/\*\*(?:\.[^.[]+)?$/.test(value),
        'needs a parent after **, as in **.containers[*].resources.',
      ),
    ),
  }),
  strict({ type: z.literal('oneOf'), path, values: z.array(z.unknown()).check(notEmpty) }),
  strict({ type: z.literal('immutable'), path }),
]);

const helm = strict({
  chart: text.check(z.describe('A chart folder, an oci:// reference, or a chart name in `repo`.')),
  repo: optional(text, 'The URL of a chart repository.'),
  version: optional(
    z.union([text, strict({ source: text, destination: text })]),
    'The version of a remote chart, for both sides or for each.',
  ),
  release: optional(text, 'The release name. Default: the chart’s name.'),
  namespace: optional(text, 'The release’s namespace.'),
  values: optional(
    z.array(z.union([text, strict({ file: text, optional: optional(z.boolean()) })])),
    'Values files, weakest first. Default: the side’s own file.',
  ),
  set: optional(z.record(text, z.union([z.string(), z.number(), z.boolean(), z.null()])), 'As helm --set.'),
  setString: optional(z.record(text, z.union([z.string(), z.number(), z.boolean()])), 'As helm --set-string.'),
  kubeVersion: optional(text, 'As helm --kube-version.'),
  apiVersions: optional(texts, 'As helm --api-versions.'),
});

const place = z.union([text, strict({ source: text, destination: text })]);
const labels = optional(z.record(text, z.string()));

const render = strict({
  helm: optional(helm),
  kustomize: optional(text, 'The folder to build.'),
  argocd: optional(place, 'Where a side’s Applications are, for both sides or for each.'),
  flux: optional(place, 'Where a side’s Flux objects are, for both sides or for each.'),
  repositories: optional(z.record(text, text), 'The folder here that each other Git URL stands for.'),
  clusters: optional(
    z.array(strict({ name: text, server: optional(text), labels, annotations: labels })),
    'What an ApplicationSet’s clusters generator would find.',
  ),
  plugins: optional(
    z.record(text, z.enum(['kustomize', 'helm'])),
    'The tool that each of Argo CD’s plugins wraps, by its name. `*` stands for any other.',
  ),
  kubeVersion: optional(text, 'For the charts that argocd or flux finds: as helm --kube-version.'),
  apiVersions: optional(texts, 'For the charts that argocd or flux finds: as helm --api-versions.'),
  skipPath: optional(byGlob(path), 'Paths to ignore, by Kind/name glob.'),
  stopRules: optional(byGlob(stopRule), 'Rules for rendered resources, by Kind/name glob.'),
}).check(
  z.refine(
    ({ helm, kustomize, argocd, flux }) => [helm, kustomize, argocd, flux].filter(Boolean).length === 1,
    'needs exactly one of helm, kustomize, argocd and flux.',
  ),
);

const duration = z.string().check(z.regex(/^\d+[mhd]$/, 'must be a duration such as 30m, 12h or 2d.'));

const promote = strict({
  group: optional(z.enum(['pair', 'component']), 'One pull request for each pair, or for each match of its *.'),
  title: optional(text, 'The pull request’s title. {source}, {destination} and {component} are filled in.'),
  commitMessage: optional(text, 'The commit message, with the same placeholders. Default: the title.'),
  labels: optional(texts, 'Labels for a new pull request.'),
  reviewers: optional(texts, 'Logins and org/team names to ask for a review.'),
  draft: optional(z.boolean(), 'Open the pull request as a draft.'),
  autoMerge: optional(
    z.union([z.boolean(), z.enum(['merge', 'squash', 'rebase'])]),
    'Turn on auto-merge while nothing blocks.',
  ),
  soak: optional(duration, 'Promote the source as it stood this long ago.'),
  staleAfter: optional(
    duration,
    'With a baseline, a setting that has waited for longer than this is no longer proposed.',
  ),
  autoMergeScope: optional(
    z.enum(['versions', 'all']),
    'What may merge by itself. Default: versions with a baseline, else all.',
  ),
  after: optional(texts, 'Pairs that must have nothing left to carry before this one is promoted.'),
  maxOpen: optional(z.int().check(z.minimum(1)), 'Open no more promotions than this at once.'),
  backport: optional(z.boolean(), 'Open a pull request that takes hotfixes back to the source.'),
});

const accepted = strict({
  file: text.check(z.describe('The file, as a path or glob under the destination root.')),
  document: optional(text, 'The document, such as Deployment/web.'),
  path,
  value: optional(z.unknown(), 'The destination’s value. Leave it out to accept that there is none.'),
  reason: text,
  until: optional(z.iso.date('must be a date such as 2027-01-31.'), 'The last day (UTC) on which the entry holds.'),
});

const moment = z
  .string()
  .check(
    z.refine(
      (value) => z.iso.date().safeParse(value).success || z.iso.datetime({ offset: true }).safeParse(value).success,
      'must be a date such as 2027-01-31, or a time with its zone such as 2027-01-31T18:00:00Z.',
    ),
  );
const freeze = strict({
  from: optional(moment, 'The first day (UTC) or moment. Default: at once.'),
  until: moment.check(z.describe('The last day (UTC) or moment.')),
  reason: text,
}).check(
  z.refine(({ from, until }) => !from || !(Date.parse(from) >= endOfFreeze(until)), {
    path: ['from'],
    message: 'is after until, so nothing would be frozen. Swap them.',
  }),
);

const plainName = z
  .string()
  .check(z.regex(/^[a-z\d][\w.-]{0,59}$/i, 'may hold up to 60 letters, digits, dots, dashes and underscores.'));

const rules = {
  source: optional(text, 'The environment that changes come from: a folder, a file, or a pattern with *.'),
  destination: optional(text, 'The environment that changes go to.'),
  baseline: optional(text, 'A commit, a tag or a date. Only what the source changes after it is promoted.'),
  include: optional(texts, 'Globs of the files to compare. Default: all but hidden ones.'),
  exclude: optional(texts, 'Globs of the files to leave out.'),
  prune: optional(z.boolean(), 'Remove files and documents that only the destination has.'),
  skipPath: optional(byGlob(path), 'Paths at which the destination keeps its own value.'),
  transforms: optional(
    z.record(
      text,
      strict({
        content: optional(z.array(replacement)),
        filename: optional(z.array(replacement)),
        contentFile: optional(oneOrMore(text)),
        filenameFile: optional(oneOrMore(text)),
      }),
    ),
    'Replacements in the source’s values and file names.',
  ),
  fixedValues: optional(byGlob(strict({ path, value: anyValue })), 'Values that the destination must have.'),
  stopRules: optional(byGlob(stopRule), 'Checks on each value that is written.'),
  listKeys: optional(
    z.record(text, z.record(path, texts.check(notEmpty))),
    'The fields that identify the items of a list.',
  ),
  orderedLists: optional(byGlob(path), 'Lists in which order matters.'),
  unorderedLists: optional(byGlob(path), 'Lists in which order does not matter.'),
  maskPath: optional(byGlob(path), 'Values to hide in reports.'),
  revealPath: optional(byGlob(path), 'Values to show although they look like secrets.'),
  accepted: optional(z.array(accepted), 'Deliberate differences.'),
  outputFormat: optional(
    strict({
      indent: optional(z.int().check(z.minimum(1), z.maximum(10))),
      keySeparator: optional(z.boolean()),
      quoteValues: optional(byGlob(path)),
      keyOrders: optional(byGlob(path)),
      keySort: optional(byGlob(strict({ path }))),
      arraySort: optional(byGlob(strict({ path, sortBy: optional(text), order: optional(z.enum(['asc', 'desc'])) }))),
    }),
    'How the destination’s files are laid out.',
  ),
  render: optional(oneOrMore(render), 'How Helm, Kustomize, Argo CD or Flux turns each side into manifests.'),
  environments: optional(
    strict({ source: optional(plainName), destination: optional(plainName) }),
    'What reports call the two sides, where their paths do not say.',
  ),
  freeze: optional(z.array(freeze), 'Times in which every write to the destination needs approval.'),
  health: optional(
    z.record(plainName, texts),
    'For each environment, the statuses, check runs and deployments that say that it is healthy.',
  ),
  promote: optional(promote, 'Options for promotion pull requests.'),
};

export const configSchema = strict({
  extends: optional(text, 'A config that this one adds to.'),
  requiredVersion: optional(
    z.string().check(z.regex(/^v?\d+\.\d+\.\d+$/, 'must be a version such as 2.0.1.')),
    'The helm-env-delta version that the config needs.',
  ),
  confirmationDelay: optional(
    z.int().check(z.minimum(0)),
    'Milliseconds that `run` waits at a terminal before it writes.',
  ),
  ...rules,
  pairs: optional(
    z
      .array(
        strict({
          name: optional(plainName),
          ...rules,
        }),
      )
      .check(notEmpty),
    'Several sources and destinations, each with rules of its own.',
  ),
  gate: optional(
    strict({
      failOn: optional(z.array(z.enum(BLOCKABLE)), 'The statuses that block.'),
      allow: optional(
        z.array(z.enum(['own-settings', 'rollbacks'])),
        'Edits to a destination that pass although the source has not made them. The comment shows each.',
      ),
      approvers: optional(
        z.array(z.string().check(z.regex(/^@?[\w-]+(?:\[bot\]|\/[\w.-]+)?$/, 'must be a login or an org/team.'))),
        'Who may approve, among those with write access.',
      ),
      allowSelfApproval: optional(z.boolean(), 'Let authors approve their own pull requests by comment.'),
      maxChanges: optional(
        z.int().check(z.minimum(0)),
        'Block a pull request that writes more values than this to a destination.',
      ),
    }),
    'What blocks a pull request, and who can approve it.',
  ),
});

export type Settings = z.infer<typeof configSchema>;
export type StopRuleSettings = z.infer<typeof stopRule>;
export type AcceptedSettings = z.infer<typeof accepted>;
export type RenderSettings = z.infer<typeof render>;
export type HelmSettings = z.infer<typeof helm>;
