import type { DetectorSettings } from "@unknot/core";
import type { Histogram, SiteStats, Stats } from "@unknot/protocol";
import type { VNode } from "preact";
import { count, duration, plural, sum } from "../format.ts";
import { Live, usePoll } from "../live.tsx";
import { Bars } from "../parts/bars.tsx";
import { Hierarchy } from "../parts/hierarchy.tsx";
import { Empty, Facts, Panel, Table } from "../parts/panel.tsx";

const SITE_FIGURES: Readonly<Record<string, (site: SiteStats) => number>> = {
  Transactions: (site) => site.gauges.transactions,
  Keys: (site) => site.gauges.keys,
  Waiting: (site) => site.gauges.waiters,
  "Locks granted": (site) => site.counts.grants,
  Timeouts: (site) => site.counts.timeouts,
  "Leases expired": (site) => site.counts.expiries,
  Deadlocks: (site) => site.counts.deadlocks,
  "Messages sent": (site) => sum(Object.values(site.messages)),
  "Rows written": (site) => site.usage.rowsWritten,
};

export function ClusterView(): VNode {
  const polled = usePoll((admin) => Promise.all([admin.settings(), admin.stats()]));
  return (
    <Live polled={polled}>
      {({ value: [settings, stats], tookMs }) => (
        <>
          <div class="thirds">
            <Detection detector={settings.detector} stats={stats} />
            <Messages messages={stats.messages} />
            <Latency histograms={Object.values(stats.sites).map((site) => site.victimWait)} />
          </div>
          <Panel
            title="Sites"
            hint={`The first three figures are of now, the rest are totals. Reading them all took ${duration(tookMs)}.`}
          >
            <Table class="figures" columns={["Site", "State", ...Object.keys(SITE_FIGURES)]}>
              {settings.sites.map(({ name, locationHint }) => (
                <tr key={name}>
                  <th scope="row">
                    {name} {locationHint && <span class="tag">{locationHint}</span>}
                  </th>
                  <td data-title="State">{stats.health[name]?.state}</td>
                  {Object.entries(SITE_FIGURES).map(([column, figure]) => {
                    const site = stats.sites[name];
                    return (
                      <td key={column} data-title={column}>
                        {site ? count(figure(site)) : "–"}
                      </td>
                    );
                  })}
                </tr>
              ))}
            </Table>
          </Panel>
        </>
      )}
    </Live>
  );
}

function Detection({ detector, stats }: { detector: DetectorSettings; stats: Stats }): VNode {
  const total = (name: keyof SiteStats["counts"]): string =>
    count(sum(Object.values(stats.sites).map((site) => site.counts[name])));
  const remark = (name: string, kind: string): string => {
    if (kind === "site") return "";
    const coordinator = stats.coordinators[name];
    return coordinator ? plural(coordinator.received, "report") : "does not answer";
  };
  return (
    <Panel title="Deadlock detection">
      <Facts
        class="facts"
        facts={{
          Detector: detector.kind,
          ...("victim" in detector && { "Who is failed": detector.victim }),
          ...("lookAhead" in detector && { "Look-ahead": detector.lookAhead ? "on" : "off" }),
          ...("reporting" in detector && { Reporting: detector.reporting.mode }),
          "Possible deadlocks checked": total("suspicions"),
          "False alarms": total("refutations"),
          "Solved by letting a reader go first": total("outOfTurn"),
        }}
      />
      {detector.kind === "hierarchical" && <Hierarchy tree={detector.tree} remark={remark} />}
    </Panel>
  );
}

/** The kinds themselves, which are the protocols' own, are in the statistics and the metrics. */
function purposeOf(kind: string): string {
  if (["claim", "state", "evict"].includes(kind)) return "Taking and freeing locks";
  if (["audit", "denied", "gone"].includes(kind)) return "Checking on holders";
  if (["read", "page", "value", "prepare", "vote", "commit", "applied", "fate"].includes(kind)) {
    return "Reading and writing values";
  }
  return "Finding deadlocks";
}

function Messages({ messages }: Pick<Stats, "messages">): VNode {
  const byPurpose = Map.groupBy(Object.entries(messages), ([kind]) => purposeOf(kind));
  const rows = [...byPurpose]
    .map(([purpose, kinds]) => [purpose, sum(kinds.map(([, sent]) => sent))] as const)
    .sort(([, one], [, other]) => other - one);
  return (
    <Panel title="Messages between sites" hint="By what they were for.">
      {rows.length > 0 ? <Bars rows={rows} /> : <Empty title="None so far" />}
    </Panel>
  );
}

function Latency({ histograms }: { histograms: readonly Histogram[] }): VNode {
  const bounds = histograms[0]?.boundsMs ?? [];
  const names = [...bounds.map((bound) => `≤ ${duration(bound)}`), "longer"];
  const counts = names.map((_, index) => sum(histograms.map((histogram) => histogram.counts[index] ?? 0)));
  const victims = sum(counts);
  const mean = duration(sum(histograms.map((histogram) => histogram.sumMs)) / victims);
  const rows = names
    .map((name, index) => [name, counts[index] as number] as const)
    .slice(Math.max(0, counts.findIndex(Boolean) - 1), counts.findLastIndex(Boolean) + 2);
  return (
    <Panel
      title="Time to break a deadlock"
      hint={`How long victims waited${victims > 0 ? `: ${mean} on average` : ""}.`}
    >
      {victims > 0 ? <Bars rows={rows} /> : <Empty title="No victim so far" />}
    </Panel>
  );
}
