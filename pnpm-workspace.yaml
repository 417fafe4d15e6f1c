packages:
  - packages/*
  - workers/*
  - bench

allowBuilds:
  esbuild: true
  node: true
  workerd: true
