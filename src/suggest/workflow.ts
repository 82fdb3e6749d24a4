/** The recommended workflow. docs/action.md shows the same text, and a test holds the two together. */
export function workflowText(inputs: Record<string, string> = {}): string {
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
${inputLines(inputs)}      - if: \${{ !cancelled() && steps.envdelta.outputs.report-html }}
        uses: actions/upload-artifact@v7
        with:
          name: envdelta-report
          path: \${{ steps.envdelta.outputs.report-html }}
`;
}

/** The workflow that opens promotion pull requests. docs/promotion.md shows the same text. */
export function promotionWorkflowText(branch = 'main', inputs: Record<string, string> = {}): string {
  return `name: envdelta promotion
on:
  push:
    branches: [${/^[\w./-]+$/.test(branch) ? branch : JSON.stringify(branch)}]
  pull_request:
    types: [edited, closed] # someone ticks or unticks a box, or closes a promotion
  schedule:
    - cron: '17 * * * *' # notices when a soak or a freeze ends
  workflow_dispatch:
    inputs:
      action: { description: What to do, type: choice, options: [promote, rollback] }
      services: { description: 'Which services (default: all)' }
      environment: { description: 'Which environment (a rollback needs one)' }
permissions:
  contents: write # write the branch
  pull-requests: write # open the pull request
  statuses: write # post envdelta/gate on it
  checks: write # annotate files
jobs:
  promote:
    if: >-
      github.event_name != 'pull_request' ||
      (startsWith(github.head_ref, 'envdelta/') && github.event.pull_request.head.repo.full_name == github.repository)
    runs-on: ubuntu-latest
    # A manual run has a group of its own, since a later run would cancel it while it waits.
    concurrency: envdelta-promote\${{ github.event_name == 'workflow_dispatch' && github.run_id || '' }}
    steps:
      - uses: actions/checkout@v7
        with:
          ref: \${{ github.event.pull_request.base.ref }} # a closed pull request has no test merge to check out
      - uses: your-org/envdelta@v0 # your copy of envdelta
        with:
          mode: \${{ inputs.action || 'promote' }}
          services: \${{ inputs.services }}
          environment: \${{ inputs.environment }}
${inputLines(inputs)}`;
}

function inputLines(inputs: Record<string, string>): string {
  return Object.entries(inputs)
    .map(([name, value]) => `          ${name}: ${JSON.stringify(value)}\n`)
    .join('');
}
