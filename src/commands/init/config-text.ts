import type { StartingPoint } from '../../history/starting-point.ts';
import { flow, indent, ruleLines, shortRuleLines } from '../../suggest/write-yaml.ts';
import type { Advice } from '../suggest/suggest.ts';
import type { LoneEnvironment } from './deployer-offer.ts';
import type { NamedPair } from './names.ts';
import type { RenderOffer } from './render-offer.ts';

export interface ConfigDraft {
  pairs: NamedPair[];
  advice: Advice;
  renders: Map<string, RenderOffer>;
  /** Where deployers start, if no pair's `render` says so. */
  lone: LoneEnvironment[];
  start: StartingPoint | undefined;
}

/** With more pairs than this, each one's transforms go on one line. */
const MOST_SPELT_OUT = 5;

const HEADER = [
  '# Changes travel from each source to its destination. A new difference between the two needs approval.',
  '# transforms: how the source’s values read in the destination. skipPath: what the destination decides for itself.',
  '# Remove any rule that hides what you want to review.',
];

const GATE = ['gate:', '  allow: [own-settings, rollbacks] # these pass without approval, and the comment shows them'];

export function configText(proposal: ConfigDraft): string {
  const { pairs, advice, start } = proposal;
  const baseline = start && [
    '# Only what a source changes after this commit is promoted; older differences stay.',
    `baseline: ${flow(start.commit)} # ${start.date}`,
    'promote:',
    '  staleAfter: 30d # a setting that nobody has taken by then is no longer proposed',
  ];
  const offers = proposal.lone.map((one) => `# - ${flow(one)}`);
  const sections = [
    ...pairs.map((pair) => pairLines(pair, proposal)),
    ...(offers.length > 0 ? [['# Uncomment to see what is deployed. It was not tried.', ...offers]] : []),
  ].map((lines) => indent(lines).join('\n'));
  const blocks = [HEADER, [...(baseline ?? []), ...GATE], ['pairs:', sections.join('\n\n')], ruleLines(advice.shared)];
  return `${blocks
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.join('\n'))
    .join('\n\n')}\n`;
}

/** For a repository with a deployer and no two environments to compare. */
export function loneConfigText(environments: LoneEnvironment[]): string {
  const [only, second] = environments;
  const body =
    only && !second
      ? [`render: ${flow(only.render)}`]
      : ['pairs:', ...indent(environments.map((one) => `- ${flow(one)}`))];
  return `${['# Each pull request is told what it changes in the cluster. That needs Helm and Kustomize on the runner.', ...body].join('\n')}\n`;
}

function pairLines(
  { name, source, destination, include, exclude }: NamedPair,
  { pairs, advice, renders }: ConfigDraft,
): string[] {
  const suggestions = advice.pairs.find(({ pair }) => pair.name === name)?.suggestions ?? [];
  const keys = Object.entries({ source, destination, include, exclude }).filter(([, value]) => value?.length);
  const render = renders.get(name);
  return [
    `- name: ${flow(name)}`,
    ...indent([
      ...keys.map(([key, value]) => `${key}: ${flow(value)}`),
      ...(pairs.length > MOST_SPELT_OUT ? shortRuleLines : ruleLines)(suggestions),
      // It is left as a comment, because the gate would then need the tool on its runner.
      ...(render
        ? [`# Uncomment to see what is deployed. ${render.evidence}`, `# render: ${flow(render.settings)}`]
        : []),
    ]),
  ];
}
