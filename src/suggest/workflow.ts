/** The recommended workflow. docs/action.md shows the same text, and a test holds the two together. */
export function workflowText(inputs: Record<string, string> = {}): string {
  const extra = Object.entries(inputs).map(([name, value]) => `          ${name}: ${JSON.stringify(value)}\n`);
  return `name: envdelta

on:
  pull_request:
    types: [opened, synchronize, reopened, edited] # edited: the base branch can change
  pull_request_review:
  issue_comment:
  merge_group:

permissions:
  contents: read # fetch the commits to compare
  pull-requests: write # post the comment
  statuses: write # post envdelta/gate, the status to require
  checks: write # annotate files

jobs:
  gate:
    if: >-
      github.event_name != 'issue_comment' ||
      (github.event.issue.pull_request &&
      (contains(github.event.comment.body, '/envdelta') || contains(github.event.changes.body.from, '/envdelta')))
    runs-on: ubuntu-latest
    concurrency: envdelta-\${{ github.event.pull_request.number || github.event.issue.number || github.sha }}
    steps:
      - uses: actions/checkout@v7
      - id: envdelta
        uses: your-org/envdelta@v0 # your copy of envdelta
        with:
          fail-job: false # the status is the gate, so that an approval can turn it green
${extra.join('')}      - if: \${{ !cancelled() && steps.envdelta.outputs.report-html }}
        uses: actions/upload-artifact@v7
        with:
          name: envdelta-report
          path: \${{ steps.envdelta.outputs.report-html }}
`;
}
