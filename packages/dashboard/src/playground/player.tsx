import type { VNode } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { duration } from "../format.ts";
import { GraphView } from "../graph/graph-view.tsx";
import { Hierarchy } from "../parts/hierarchy.tsx";
import { Panel } from "../parts/panel.tsx";
import { linkTo } from "../route.ts";
import { narrate } from "./narration.ts";
import { namer, pictureAfter } from "./replay.ts";
import type { Run } from "./run.ts";
import { namespaceOf, TREE } from "./scenario.ts";

const STEP_MS = 1_800;

/** Replays a run. Position 0 is before its first step. */
export function Player({ run: { detector, actors, steps } }: { run: Run }): VNode {
  const [position, setPosition] = useState(0);
  const [wantsPlay, setPlay] = useState(() => !matchMedia("(prefers-reduced-motion: reduce)").matches);
  const isPlaying = wantsPlay && position < steps.length;
  const list = useRef<HTMLOListElement>(null);
  const frame = useRef<HTMLDivElement>(null);
  const name = namer(actors);
  const step = steps[position - 1];
  const namespace = namespaceOf(detector);

  useEffect(() => {
    const timer = isPlaying ? setTimeout(() => setPosition(position + 1), STEP_MS) : undefined;
    return () => clearTimeout(timer);
  }, [isPlaying, position]);
  useEffect(() => {
    // Not scrollIntoView, which would move the page as well.
    const item = list.current?.children[position - 1] as HTMLElement | undefined;
    list.current?.scrollTo({ top: (item?.offsetTop ?? 0) - list.current.clientHeight / 2 });
  }, [position]);

  useEffect(() => {
    frame.current?.firstElementChild?.scrollIntoView({ block: "nearest" });
  }, []);

  const seek = (target: number): void => {
    setPlay(false);
    setPosition(Math.max(0, Math.min(steps.length, target)));
  };
  const toggle = (): void => {
    if (position === steps.length) setPosition(0);
    setPlay(!isPlaying);
  };
  const controls = (
    <>
      <button type="button" class="toggle" onClick={toggle}>
        {isPlaying ? "Stop" : "Play"}
      </button>
      <button type="button" aria-disabled={position === 0} onClick={() => seek(position - 1)}>
        Back
      </button>
      <input
        type="range"
        aria-label="Step"
        max={steps.length}
        value={position}
        onInput={(event) => seek(event.currentTarget.valueAsNumber)}
      />
      <button type="button" aria-disabled={position === steps.length} onClick={() => seek(position + 1)}>
        Forward
      </button>
    </>
  );
  const coordinator =
    step?.type === "report" ? step.coordinator : step?.type === "suspect" ? step.foundAt : "";

  return (
    <div class="split" ref={frame}>
      <Panel title={`How ${detector} found it`} hint={`Step ${position} of ${steps.length}`} tools={controls}>
        <GraphView picture={pictureAfter(actors, steps.slice(0, position))} />
        <p class="caption" role="status">
          {step ? narrate(step, name) : "Each transaction holds one key, and nobody waits."}
        </p>
      </Panel>
      <Panel
        title="Trace"
        hint={
          <>
            Each step and its site, from <a href={linkTo({ namespace, view: "deadlocks" })}>{namespace}</a>
          </>
        }
      >
        {detector === "hierarchical" && <Hierarchy tree={TREE} marked={coordinator} />}
        <ol class="steps" ref={list}>
          {steps.map((each, index) => (
            <li key={index} class={each.type}>
              <button type="button" aria-current={each === step && "step"} onClick={() => seek(index + 1)}>
                <strong>{each.type}</strong>
                <span>{each.site}</span>
                <small>+{duration(each.at - (steps[0]?.at ?? 0))}</small>
              </button>
            </li>
          ))}
        </ol>
      </Panel>
    </div>
  );
}
