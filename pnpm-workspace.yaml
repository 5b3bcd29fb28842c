packages:
  - packages/*
allowBuilds:
  esbuild: false
  tree-sitter-c: false
