packages:
  - packages/*
  - workers/*
  - bench

allowBuilds:
  esbuild: true
  node: true
  protobufjs: false
  workerd: true
