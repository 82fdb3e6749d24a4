import * as z from 'zod';
import { parsePath } from '../delta/path.ts';
import { asError } from '../errors/errors.ts';
import { endOfFreeze } from './freeze.ts';

const BLOCKABLE = ['drift', 'overwrite', 'policy', 'pending', 'existing', 'unpaired'] as const;

const strict = z.strictObject;

/** Text that `parse` accepts. `complaint` words the error that it throws, to follow the setting's name. */
function parsedBy(parse: (text: string) => unknown, complaint: (error: Error) => string) {
  return z.string().superRefine((value, context) => {
    try {
      parse(value);
    } catch (error) {
      context.addIssue({ code: 'custom', message: complaint(asError(error)) });
    }
  });
}

const text = z.string().min(1);
const texts = z.array(text);
const path = parsedBy(parsePath, ({ message }) => `has a ${message}`);
const regex = parsedBy(
  (source) => new RegExp(source),
  ({ message }) => `has an ${message.charAt(0).toLowerCase()}${message.slice(1)}. Correct the pattern.`,
).min(1);
const anyValue = z.unknown().nonoptional();
const oneOrMore = <T extends z.ZodType>(item: T) => z.union([item, z.array(item)]);
const byGlob = <T extends z.ZodType>(item: T) => z.record(text, z.array(item));
const replacement = strict({ find: regex, replace: z.string() });

const stopRule = z.discriminatedUnion('type', [
  strict({ type: z.literal('semverMajorUpgrade'), path }),
  strict({ type: z.literal('semverDowngrade'), path }),
  strict({ type: z.literal('versionFormat'), path, vPrefix: z.enum(['required', 'allowed', 'forbidden']).optional() }),
  strict({ type: z.literal('numeric'), path, min: z.number().optional(), max: z.number().optional() }).refine(
    ({ min = -Infinity, max = Infinity }) => min <= max,
    { path: ['min'], message: 'is above max, so no value could pass. Swap them.' },
  ),
  strict({ type: z.literal('regex'), path: path.optional(), regex }),
  strict({ type: z.literal('regexFile'), path: path.optional(), file: text }),
  strict({ type: z.literal('regexFileKey'), path: path.optional(), file: text }),
  strict({
    type: z.literal('required'),
    path: path.refine(
      (value) => !/\*\*(?:\.[^.[]+)?$/.test(value),
      'needs a parent after **, as in **.containers[*].resources.',
    ),
  }),
  strict({ type: z.literal('oneOf'), path, values: z.array(z.unknown()).min(1) }),
  strict({ type: z.literal('immutable'), path }),
]);

const helm = strict({
  chart: text.describe('A chart folder, an oci:// reference, or a chart name in `repo`.'),
  repo: text.optional().describe('The URL of a chart repository.'),
  version: z
    .union([text, strict({ source: text, destination: text })])
    .optional()
    .describe('The version of a remote chart, for both sides or for each.'),
  release: text.optional().describe('The release name. Default: the chart’s name.'),
  namespace: text.optional().describe('The release’s namespace.'),
  values: z
    .array(z.union([text, strict({ file: text, optional: z.boolean().optional() })]))
    .optional()
    .describe('Values files, weakest first. Default: the side’s own file.'),
  set: z
    .record(text, z.union([z.string(), z.number(), z.boolean(), z.null()]))
    .optional()
    .describe('As helm --set.'),
  setString: z
    .record(text, z.union([z.string(), z.number(), z.boolean()]))
    .optional()
    .describe('As helm --set-string.'),
  kubeVersion: text.optional().describe('As helm --kube-version.'),
  apiVersions: texts.optional().describe('As helm --api-versions.'),
});

const place = z.union([text, strict({ source: text, destination: text })]);
const labels = z.record(text, z.string()).optional();

const render = strict({
  helm: helm.optional(),
  kustomize: text.optional().describe('The folder to build.'),
  argocd: place.optional().describe('Where a side’s Applications are, for both sides or for each.'),
  flux: place.optional().describe('Where a side’s Flux objects are, for both sides or for each.'),
  repositories: z.record(text, text).optional().describe('The folder here that each other Git URL stands for.'),
  clusters: z
    .array(strict({ name: text, server: text.optional(), labels, annotations: labels }))
    .optional()
    .describe('What an ApplicationSet’s clusters generator would find.'),
  kubeVersion: text.optional().describe('For the charts that argocd or flux finds: as helm --kube-version.'),
  apiVersions: texts.optional().describe('For the charts that argocd or flux finds: as helm --api-versions.'),
  skipPath: byGlob(path).optional().describe('Paths to ignore, by Kind/name glob.'),
  stopRules: byGlob(stopRule).optional().describe('Rules for rendered resources, by Kind/name glob.'),
}).refine(
  ({ helm, kustomize, argocd, flux }) => [helm, kustomize, argocd, flux].filter(Boolean).length === 1,
  'needs exactly one of helm, kustomize, argocd and flux.',
);

const promote = strict({
  group: z
    .enum(['pair', 'component'])
    .optional()
    .describe('One pull request for each pair, or for each match of its *.'),
  title: text.optional().describe('The pull request’s title. {source}, {destination} and {component} are filled in.'),
  commitMessage: text.optional().describe('The commit message, with the same placeholders. Default: the title.'),
  labels: texts.optional().describe('Labels for a new pull request.'),
  reviewers: texts.optional().describe('Logins and org/team names to ask for a review.'),
  draft: z.boolean().optional().describe('Open the pull request as a draft.'),
  autoMerge: z
    .union([z.boolean(), z.enum(['merge', 'squash', 'rebase'])])
    .optional()
    .describe('Turn on auto-merge while nothing blocks.'),
  soak: z
    .string()
    .regex(/^\d+[mhd]$/, 'must be a duration such as 30m, 12h or 2d.')
    .optional()
    .describe('Promote the source as it stood this long ago.'),
  autoMergeScope: z
    .enum(['versions', 'all'])
    .optional()
    .describe('What may merge by itself. Default: versions with a baseline, else all.'),
  after: texts.optional().describe('Pairs that must have nothing left to carry before this one is promoted.'),
  backport: z.boolean().optional().describe('Open a pull request that takes hotfixes back to the source.'),
});

const accepted = strict({
  file: text.describe('The file, as a path or glob under the destination root.'),
  document: text.optional().describe('The document, such as Deployment/web.'),
  path,
  value: z.unknown().optional().describe('The destination’s value. Leave it out to accept that there is none.'),
  reason: text,
  until: z.iso
    .date('must be a date such as 2027-01-31.')
    .optional()
    .describe('The last day (UTC) on which the entry holds.'),
});

const moment = z
  .string()
  .refine(
    (value) => z.iso.date().safeParse(value).success || z.iso.datetime({ offset: true }).safeParse(value).success,
    'must be a date such as 2027-01-31, or a time with its zone such as 2027-01-31T18:00:00Z.',
  );
const freeze = strict({
  from: moment.optional().describe('The first day (UTC) or moment. Default: at once.'),
  until: moment.describe('The last day (UTC) or moment.'),
  reason: text,
}).refine(({ from, until }) => !from || !(Date.parse(from) >= endOfFreeze(until)), {
  path: ['from'],
  message: 'is after until, so nothing would be frozen. Swap them.',
});

const rules = {
  source: text.optional().describe('The environment that changes come from: a folder, a file, or a pattern with *.'),
  destination: text.optional().describe('The environment that changes go to.'),
  baseline: text.optional().describe('A commit, a tag or a date. Only what the source changes after it is promoted.'),
  include: texts.optional().describe('Globs of the files to compare. Default: all but hidden ones.'),
  exclude: texts.optional().describe('Globs of the files to leave out.'),
  prune: z.boolean().optional().describe('Remove files and documents that only the destination has.'),
  skipPath: byGlob(path).optional().describe('Paths at which the destination keeps its own value.'),
  transforms: z
    .record(
      text,
      strict({
        content: z.array(replacement).optional(),
        filename: z.array(replacement).optional(),
        contentFile: oneOrMore(text).optional(),
        filenameFile: oneOrMore(text).optional(),
      }),
    )
    .optional()
    .describe('Replacements in the source’s values and file names.'),
  fixedValues: byGlob(strict({ path, value: anyValue }))
    .optional()
    .describe('Values that the destination must have.'),
  stopRules: byGlob(stopRule).optional().describe('Checks on each value that is written.'),
  listKeys: z
    .record(text, z.record(path, texts.min(1)))
    .optional()
    .describe('The fields that identify the items of a list.'),
  orderedLists: byGlob(path).optional().describe('Lists in which order matters.'),
  unorderedLists: byGlob(path).optional().describe('Lists in which order does not matter.'),
  maskPath: byGlob(path).optional().describe('Values to hide in reports.'),
  revealPath: byGlob(path).optional().describe('Values to show although they look like secrets.'),
  accepted: z.array(accepted).optional().describe('Deliberate differences.'),
  outputFormat: strict({
    indent: z.int().min(1).max(10).optional(),
    keySeparator: z.boolean().optional(),
    quoteValues: byGlob(path).optional(),
    keyOrders: byGlob(path).optional(),
    keySort: byGlob(strict({ path })).optional(),
    arraySort: byGlob(strict({ path, sortBy: text.optional(), order: z.enum(['asc', 'desc']).optional() })).optional(),
  })
    .optional()
    .describe('How the destination’s files are laid out.'),
  render: oneOrMore(render).optional().describe('How Helm, Kustomize, Argo CD or Flux turns each side into manifests.'),
  freeze: z.array(freeze).optional().describe('Times in which every write to the destination needs approval.'),
  promote: promote.optional().describe('Options for promotion pull requests.'),
};

export const configSchema = strict({
  extends: text.optional().describe('A config that this one adds to.'),
  requiredVersion: z
    .string()
    .regex(/^v?\d+\.\d+\.\d+$/, 'must be a version such as 2.0.1.')
    .optional()
    .describe('The helm-env-delta version that the config needs.'),
  confirmationDelay: z
    .int()
    .min(0)
    .optional()
    .describe('Milliseconds that `run` waits at a terminal before it writes.'),
  ...rules,
  pairs: z
    .array(
      strict({
        name: z
          .string()
          .regex(/^[a-z\d][\w.-]{0,59}$/i, 'may hold up to 60 letters, digits, dots, dashes and underscores.')
          .optional(),
        ...rules,
      }),
    )
    .min(1)
    .optional()
    .describe('Several sources and destinations, each with rules of its own.'),
  gate: strict({
    failOn: z.array(z.enum(BLOCKABLE)).optional().describe('The statuses that block.'),
    approvers: z
      .array(z.string().regex(/^@?[\w-]+(?:\[bot\]|\/[\w.-]+)?$/, 'must be a login or an org/team.'))
      .optional()
      .describe('Who may approve, among those with write access.'),
    allowSelfApproval: z.boolean().optional().describe('Let authors approve their own pull requests by comment.'),
    maxChanges: z
      .int()
      .min(0)
      .optional()
      .describe('Block a pull request that writes more values than this to a destination.'),
  })
    .optional()
    .describe('What blocks a pull request, and who can approve it.'),
});

export type Settings = z.infer<typeof configSchema>;
export type StopRuleSettings = z.infer<typeof stopRule>;
export type AcceptedSettings = z.infer<typeof accepted>;
export type RenderSettings = z.infer<typeof render>;
export type HelmSettings = z.infer<typeof helm>;
