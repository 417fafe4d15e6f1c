#!/usr/bin/env node
import { Command } from "commander";
import { serveCommand } from "./commands/serve.ts";
import { tokenCommand } from "./commands/token.ts";

const program = new Command("unknot").description("Distributed locks that do not hang.");

program.addCommand(serveCommand());
program.addCommand(tokenCommand());

try {
  await program.parseAsync();
} catch (error) {
  console.error(`unknot: ${error instanceof Error ? error.message : error}`);
  process.exitCode = 1;
}
