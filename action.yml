name: envdelta
description: Tells reviewers what a pull request does to your environments, blocks unapproved drift, and opens promotion pull requests.
branding:
  icon: git-pull-request
  color: green

inputs:
  github-token:
    description: The token for GitHub's API, and for fetching commits if the checkout kept no credentials.
    default: ${{ github.token }}
  config:
    description: The config file, relative to working-directory.
    default: .github/envdelta.yaml
  mode:
    description: check, audit, promote, rollback, render or pairs. The default is check on pull-request events and merge queues, and audit elsewhere.
  pairs:
    description: Only these pairs, as names apart by commas or as a JSON list.
  only:
    description: In promote, takes exactly these differences, kept or not. One FILE or FILE:PATH on each line.
  services:
    description: In promote and rollback, only these services, as names apart by commas or spaces.
  environment:
    description: In rollback, the environment to roll back. In promote, only to this one.
  name:
    description: Sets this run's status, check and comment apart, where one repository has several configs.
  comment:
    description: auto comments only where a pull request touches an environment; always and never do as they say.
    default: auto
  fail-job:
    description: false leaves a blocked verdict to the commit status, and keeps the job green if that status was posted.
    default: 'true'
  dry-run:
    description: true writes nothing to GitHub.
    default: 'false'
  working-directory:
    description: The folder that the config and its paths are relative to.
    default: .
  live:
    description: true makes an audit compare Git with the deployed Helm releases too.
    default: 'false'
  kube-context:
    description: The kubeconfig context for live.

outputs:
  verdict:
    description: pass, blocked or error.
  digest:
    description: The digest of what blocks.
  promoted:
    description: The number of promoted findings.
  pending:
    description: The number of pending findings.
  resolved:
    description: The number of resolved findings.
  local:
    description: The number of local findings.
  drift:
    description: The number of drift findings.
  overwrite:
    description: The number of overwrite findings.
  unpaired:
    description: The number of findings in components that have no source.
  accepted:
    description: The number of accepted findings.
  existing:
    description: The number of older differences that were read; in an audit, all that stand.
  policy:
    description: The number of config files that change.
  violations:
    description: The number of stop-rule violations.
  added:
    description: The number of destination files that are, or would be, added.
  changed:
    description: The number of destination files that are, or would be, changed.
  deleted:
    description: The number of destination files that are, or would be, deleted.
  report-json:
    description: The path of the JSON report.
  report-html:
    description: The path of the HTML report.
  manifests:
    description: In render, the folder that holds each app's manifests, secrets included.
  pull-requests:
    description: In promote and rollback, a JSON list of what became of each pull request.
  pairs:
    description: A JSON list of the pairs' names, for a matrix.

runs:
  using: node24
  main: dist/action.js
