import { spawn } from "node:child_process";
import { once } from "node:events";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import manifest from "../../../../package.json" with { type: "json" };

/** Runs wrangler on this terminal, and says whether it succeeded. `signal` stops it. */
export async function runWrangler(words: readonly string[], signal: AbortSignal): Promise<boolean> {
  if (signal.aborted) return false;
  // An npx that started this process has left its own flags in the environment, where the next would obey them.
  const env = {
    ...process.env,
    UNKNOT_TOKEN: undefined,
    npm_config_call: undefined,
    npm_config_package: undefined,
  };
  const [program, ...first] = wranglerCommand();
  const child = spawn(program, [...first, ...words], { env, stdio: "inherit" });
  const stop = (): void => void child.kill();
  signal.addEventListener("abort", stop);
  try {
    const [code] = await once(child, "exit");
    return code === 0 && !signal.aborted;
  } catch (cause) {
    throw new Error("wrangler cannot be started; run `npm install --save-dev wrangler`", { cause });
  } finally {
    signal.removeEventListener("abort", stop);
  }
}

/** The project's own wrangler, or the one beside Unknot. It is large, so npx fetches it only for a deploy. */
function wranglerCommand(): [string, ...string[]] {
  const require = createRequire(import.meta.url);
  try {
    const path = require.resolve("wrangler/package.json", { paths: [process.cwd(), import.meta.dirname] });
    return [process.execPath, join(dirname(path), require(path).bin.wrangler)];
  } catch {
    return ["npx", "--yes", `wrangler@${manifest.devDependencies.wrangler}`];
  }
}
