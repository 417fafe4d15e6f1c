import type { SettingsChange } from "@unknot/client/admin";
import type { DetectorKind, Reporting, Settings, SiteSettings, Tree, VictimPolicy } from "@unknot/core";
import type { Inheritance } from "@unknot/protocol";
import { Command, InvalidArgumentError, Option } from "commander";
import { adminOf, type ConnectionOptions, clusterCommand, namedCommand, nameOf } from "../connection.ts";
import { warn } from "../failures.ts";
import { inMilliseconds, ListOption, millisecondsIn } from "../flags.ts";
import { counted, print, printJson, table } from "../terminal.ts";
import { purgeCommand } from "./purge.ts";

const DETECTORS: readonly DetectorKind[] = [
  "priority-labels",
  "labels",
  "blocking-pairs",
  "hierarchical",
  "wait-die",
  "none",
];
const VICTIMS: readonly VictimPolicy[] = ["lowest-priority", "youngest", "fewest-locks", "lowest-cost"];

interface Options extends ConnectionOptions {
  readonly sites?: string[];
  readonly detector?: DetectorKind;
  readonly victim?: VictimPolicy;
  readonly lookAhead?: "on" | "off";
  readonly tree?: Tree;
  readonly reporting?: Reporting;
}

export function namespaceCommand(): Command {
  const list = clusterCommand("list").description("list the namespaces").action(listNamespaces);
  const show = namedCommand("show")
    .description("show a namespace's sites and detector")
    .action(showNamespace);
  const create = namedCommand("create")
    .description("create a namespace; its sites can never change")
    .addOption(
      new ListOption(
        "--sites <list>",
        "names, each with an optional location hint, as in eu:weur,us:enam (default: a,b,c)",
      ),
    );
  const set = namedCommand("set").description("change a namespace's detector, while it runs");
  const remove = namedCommand("delete")
    .description("close a namespace to clients; the name keeps its sites, values and files")
    .option("--force", "even if it has transactions")
    .action(deleteNamespace);
  return new Command("namespace")
    .description("list, show, create, change, delete and purge namespaces")
    .addCommand(list)
    .addCommand(show)
    .addCommand(withDetectorOptions(create).action(createNamespace))
    .addCommand(withDetectorOptions(set).action(setNamespace))
    .addCommand(remove)
    .addCommand(purgeCommand());
}

function withDetectorOptions(command: Command): Command {
  return command
    .addOption(new Option("--detector <kind>", "how deadlocks are found").choices(DETECTORS))
    .addOption(
      new Option("--victim <policy>", "for labels, blocking-pairs and hierarchical").choices(VICTIMS),
    )
    .addOption(
      new Option("--look-ahead <state>", "for labels and priority-labels: find short cycles sooner").choices([
        "on",
        "off",
      ]),
    )
    .option("--tree <json>", 'for hierarchical, as in [["a","b"],["c","d"]]', parseTree)
    .option(
      "--reporting <mode>",
      "for hierarchical: continuous, periodic:DURATION or threshold:DURATION",
      parseReporting,
    );
}

function siteOf(text: string): SiteSettings {
  const [name = "", ...hint] = text.split(":");
  return hint.length > 0 ? { name, locationHint: hint.join(":") } : { name };
}

function parseTree(text: string): Tree {
  try {
    return JSON.parse(text);
  } catch {
    throw new InvalidArgumentError('It must be JSON, such as [["a","b"],["c","d"]].');
  }
}

function parseReporting(text: string): Reporting {
  if (text === "continuous") return { mode: text };
  const [, mode, time = ""] = /^(periodic|threshold):(.*)$/.exec(text) ?? [];
  const ms = millisecondsIn(inMilliseconds(time));
  if (ms !== undefined)
    return mode === "periodic" ? { mode, everyMs: ms } : { mode: "threshold", afterMs: ms };
  throw new InvalidArgumentError("It must be continuous, or such as periodic:1s or threshold:50ms.");
}

async function listNamespaces(options: Options): Promise<void> {
  const namespaces = await adminOf({ ...options, namespace: "default" }).namespaces();
  if (options.json) printJson({ namespaces });
  else print(namespaces);
}

async function showNamespace(name: string | undefined, options: Options): Promise<void> {
  const namespace = nameOf(name, options, "default");
  printSettings(await adminOf({ ...options, namespace }).settings(), options);
}

async function createNamespace(name: string | undefined, options: Options): Promise<void> {
  const namespace = nameOf(name, options);
  const sites = options.sites?.map(siteOf);
  const admin = adminOf({ ...options, namespace });
  // Merely asking about `default` would create it, with the very sites that the caller wants to replace.
  if (namespace === "default" && sites) {
    tellInheritance(await admin.putSettings({ sites }), options);
    return (setsDetector(options) ? setNamespace : showNamespace)(namespace, options);
  }
  // The route would change the detector of one that exists, which nobody who types `create` expects.
  const exists = await admin.settings().then(
    () => true,
    (error) => (error.code === "not_found" ? false : Promise.reject(error)),
  );
  if (exists)
    throw new Error(`The namespace "${namespace}" exists; change it with \`unknot namespace set\`.`);
  const detector = detectorOf(options, "priority-labels");
  const created = await admin.putSettings({ sites, detector });
  printSettings(created, options);
  tellInheritance(created, options);
}

function tellInheritance(
  { namespace, inherits }: Settings & { readonly inherits?: Inheritance },
  { json }: Options,
): void {
  if (!inherits) return;
  const { values, dumps } = inherits;
  const what = [
    values.length > 0 && `values at ${values.join(", ")}`,
    dumps > 0 && `${counted(dumps, "dump")} in the bucket`,
  ];
  const restore =
    values.length > 0 ? "" : ` \`unknot restore --namespace ${namespace} --all\` would load them.`;
  warn(
    `The name has been used before, so the namespace inherits ${what.filter(Boolean).join(" and ")}.${restore} \`unknot namespace purge ${namespace}\` would erase them.`,
    json,
  );
}

function setsDetector({ detector, victim, lookAhead, tree, reporting }: Options): boolean {
  return Boolean(detector || victim || lookAhead || tree || reporting);
}

async function setNamespace(name: string | undefined, options: Options): Promise<void> {
  const namespace = nameOf(name, options);
  if (!setsDetector(options)) {
    throw new Error(
      "There is nothing to set; give --detector, --victim, --look-ahead, --tree or --reporting.",
    );
  }
  const admin = adminOf({ ...options, namespace });
  // Read first also so that a misspelt name creates nothing.
  const { detector } = await admin.settings();
  printSettings(await admin.putSettings({ detector: detectorOf(options, detector.kind) }), options);
}

async function deleteNamespace(
  name: string | undefined,
  options: Options & { force?: boolean },
): Promise<void> {
  const namespace = nameOf(name, options);
  await adminOf({ ...options, namespace }).deleteNamespace(options);
  if (options.json) printJson({ deleted: namespace });
  else print(`Deleted the namespace "${namespace}".`);
}

function detectorOf(
  { detector, victim, lookAhead, tree, reporting }: Options,
  kind: DetectorKind,
): SettingsChange["detector"] {
  return { kind: detector ?? kind, victim, lookAhead: lookAhead && lookAhead === "on", tree, reporting };
}

function printSettings(settings: Settings, { json }: Options): void {
  if (json) {
    printJson(settings);
    return;
  }
  const { kind, ...details } = settings.detector;
  const sites = settings.sites.map(({ name, locationHint }) =>
    locationHint ? `${name}:${locationHint}` : name,
  );
  print(
    table([
      ["namespace", settings.namespace],
      ["sites", sites.join(", ")],
      ["detector", kind],
      ...Object.entries(details).map(([name, value]) => [
        name,
        typeof value === "string" ? value : JSON.stringify(value),
      ]),
    ]),
  );
}
