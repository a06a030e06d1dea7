# On a tag, attaches the three packages and their checksums to its release.
name: release
on:
  push:
    tags: ["v*", "[0-9]*"]
permissions:
  contents: write
jobs:
  packages:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - run: docker run --rm -v "$PWD:/src" debian:12 /src/debian/build
      - run: (cd target/debian && sha256sum -- *.deb) > SHA256SUMS
      # A release that was made on the web page exists already.
      - run: |
          gh release view "$GITHUB_REF_NAME" > /dev/null || gh release create "$GITHUB_REF_NAME" --verify-tag --generate-notes
          gh release upload "$GITHUB_REF_NAME" --clobber target/debian/*.deb SHA256SUMS
        env:
          GH_TOKEN: ${{ github.token }}
