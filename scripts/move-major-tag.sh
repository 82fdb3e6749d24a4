#!/usr/bin/env bash
# Points the major tag that workflows use, such as v0, at a release, such as v0.2.0.
set -euo pipefail
release=$1
major=${release%%.*}

version=$(git show "$release:package.json" | node -p 'JSON.parse(fs.readFileSync(0)).version')
if [ "v$version" != "$release" ]; then
  echo "package.json has the version $version at $release. Make them agree, and tag again." >&2
  exit 1
fi

newest=$(git tag --list --sort=version:refname "$major.*" | grep -E '^v[0-9]+\.[0-9]+\.[0-9]+$' | tail -n 1)
if [ "$newest" != "$release" ]; then
  echo "$major stays where it is, since $newest is newer than $release."
  exit 0
fi

git push --force origin "$release^{commit}:refs/tags/$major"
