#!/usr/bin/env node
// Any Node must be able to parse this file, so what is newer than 2015 belongs in start.cjs.
const oldest = require("../package.json").engines.node.replace(">=", "");
const wanted = oldest.split(".").map(Number);
const running = process.versions.node.split(".").map(Number);

if ((running[0] - wanted[0] || running[1] - wanted[1]) < 0) {
  const mend = "upgrade it, or run `npx -y -p node@24 unknot`";
  console.error(`unknot: Node ${oldest} or later is needed, and this is ${process.versions.node}; ${mend}`);
  process.exitCode = 1;
} else {
  require("./start.cjs");
}
