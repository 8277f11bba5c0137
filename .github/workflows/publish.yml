name: Publish

# `npx lerna version` sets the version and pushes its tag. Each package names this workflow as its
# trusted publisher in the registry, so no npm token is stored.
on:
  push:
    tags: ['v*']

permissions:
  contents: read

jobs:
  check:
    uses: ./.github/workflows/ci.yml
  publish:
    needs: check
    runs-on: ubuntu-latest
    permissions:
      contents: read
      id-token: write
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          # Trusted publishing needs npm 11.5.1 or later.
          node-version: 24
      - run: npm ci
      # The registry checks provenance against the repository URL in each package.json.
      - run: |
          for folder in packages/*; do
            npm pkg set --workspace "$folder" repository.type=git repository.directory="$folder" \
              repository.url="git+$GITHUB_SERVER_URL/$GITHUB_REPOSITORY.git" \
              homepage="$GITHUB_SERVER_URL/$GITHUB_REPOSITORY#manual"
          done
      - run: npm run pack
      # A prerelease, such as 1.0.0-beta.1, is published with the tag `next`.
      - run: node packages/tooling/dist/publish.js tarballs --provenance
