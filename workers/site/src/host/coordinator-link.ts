import { joinReports, type Report } from "@unknot/core";
import { isDepthError, logFailure, sendReport } from "@unknot/platform";
import type { LinkContext } from "./links.ts";

/** More than one, since an answer may wait on the root while the next report closes a cycle lower down. */
const MAX_IN_FLIGHT = 2;

/** While the coordinator is slow. Past it reports are lost, and the next refresh makes up for them. */
const MOST_ARCS_QUEUED = 16_384;

/** Carries reports to the site's coordinator, with all that gathered meanwhile in one call. */
export class CoordinatorLink {
  readonly #context: LinkContext;
  readonly #queued: Report[] = [];
  #queuedArcs = 0;
  #inFlight = 0;

  constructor(context: LinkContext) {
    this.#context = context;
  }

  enqueue(report: Report): void {
    if (this.#queuedArcs >= MOST_ARCS_QUEUED) return;
    this.#queued.push(report);
    this.#queuedArcs += sizeOf(report);
  }

  flush(): void {
    while (this.#queued[0] && this.#inFlight < MAX_IN_FLIGHT) {
      // The report may climb to the root, a hop for each level.
      if (!this.#context.hops.allows(this.#queued[0].route.length)) {
        this.#context.startNewChain();
        return;
      }
      const report = joinReports(this.#queued);
      this.#queuedArcs = this.#queued.reduce((sum, each) => sum + sizeOf(each), 0);
      void this.#call(report);
    }
  }

  async #call(report: Report): Promise<void> {
    const { env, namespace, counters, tracer, hops } = this.#context;
    this.#inFlight++;
    try {
      const answer = await sendReport(env, counters, {
        namespace,
        order: tracer.order,
        report,
      });
      tracer.witness(answer.order);
      if (answer.finding) this.#context.deliver([{ type: "finding", finding: answer.finding }], this);
    } catch (error) {
      if (isDepthError(error)) {
        hops.exhaust();
        this.#queued.unshift(report);
      } else {
        logFailure("report_dropped", String(error), {
          namespace,
          site: report.child,
          to: report.route[0]?.name,
        });
      }
    }
    this.#inFlight--;
    this.flush();
  }
}

function sizeOf({ arcs, withdrawn = [] }: Report): number {
  return 1 + arcs.length + withdrawn.length;
}
