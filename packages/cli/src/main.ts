#!/usr/bin/env node
import { Command } from "commander";
import { deadlocksCommand } from "./commands/deadlocks.ts";
import { demoCommand } from "./commands/demo.ts";
import { killCommand } from "./commands/kill.ts";
import { locksCommand } from "./commands/locks.ts";
import { namespaceCommand } from "./commands/namespace.ts";
import { planCommand } from "./commands/plan.ts";
import { runCommand } from "./commands/run.ts";
import { serveCommand } from "./commands/serve.ts";
import { tokenCommand } from "./commands/token.ts";
import { whyCommand } from "./commands/why.ts";

const program = new Command("unknot").description("Distributed locks that do not hang.");

program.addCommand(serveCommand());
program.addCommand(demoCommand());
program.addCommand(locksCommand());
program.addCommand(deadlocksCommand());
program.addCommand(whyCommand());
program.addCommand(killCommand());
program.addCommand(runCommand());
program.addCommand(namespaceCommand());
program.addCommand(planCommand());
program.addCommand(tokenCommand());

try {
  await program.parseAsync();
} catch (error) {
  console.error(`unknot: ${error instanceof Error ? error.message : error}`);
  process.exitCode = 1;
}
