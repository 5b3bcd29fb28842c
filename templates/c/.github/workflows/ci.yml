name: CI

on: [push, pull_request]

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    container: debian:12
    steps:
      # Put here the kernel that the patch is for. It is booted under QEMU, with no privileges.
      - run: >-
          apt-get update && apt-get install -y --no-install-recommends
          linux-image-amd64 linux-headers-amd64
          qemu-system-x86 busybox-static make gcc libc6-dev binutils xz-utils ca-certificates
        env:
          DEBIAN_FRONTEND: noninteractive
      - uses: actions/checkout@v7
      - uses: actions/setup-node@v7
        with:
          node-version: 22
      - run: npm install --global ./vendor/klpkit.tgz
      - run: make lint
      - run: make verify
