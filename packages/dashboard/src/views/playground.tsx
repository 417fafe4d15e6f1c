import { UnknotError } from "@unknot/client";
import type { VNode } from "preact";
import { useContext, useState } from "preact/hooks";
import { Panel } from "../parts/panel.tsx";
import { Text } from "../parts/text.tsx";
import { Player } from "../playground/player.tsx";
import { makeDeadlock, type Run } from "../playground/run.ts";
import { DETECTORS, type Detector } from "../playground/scenario.ts";
import { SessionContext, wantsToken } from "../session.ts";

export function PlaygroundView(): VNode {
  const { token, askForToken } = useContext(SessionContext);
  const [detector, setDetector] = useState<Detector>("priority-labels");
  const [isBusy, setBusy] = useState(false);
  const [{ run, problem }, setOutcome] = useState<{ run?: Run; problem?: string }>({});

  const start = async (): Promise<void> => {
    if (isBusy) return;
    setBusy(true);
    try {
      setOutcome({ run: await makeDeadlock(detector, token) });
    } catch (error) {
      const { message } = error as Error;
      if (wantsToken(error)) askForToken(message);
      const mend =
        error instanceof UnknotError && error.code === "forbidden"
          ? " The playground makes its own namespaces, so it needs the cluster's secret."
          : "";
      setOutcome({ problem: message + mend });
    }
    setBusy(false);
  };

  return (
    <>
      <Panel
        title="Playground"
        hint="Three transactions on three sites each take a key, then ask for the next one's. It is all real, in a namespace of its own."
        tools={
          <button type="button" class="primary" aria-disabled={isBusy} onClick={start}>
            Make a deadlock
          </button>
        }
      >
        <fieldset class="choices" aria-label="Detector">
          {(Object.keys(DETECTORS) as Detector[]).map((kind) => (
            <label key={kind}>
              <input
                type="radio"
                name="detector"
                checked={kind === detector}
                onChange={() => setDetector(kind)}
              />
              <strong>{kind}</strong>
              <small>{DETECTORS[kind]}</small>
            </label>
          ))}
        </fieldset>
      </Panel>
      {problem && (
        <p class="notice" role="alert">
          <Text value={problem} />
        </p>
      )}
      {run && <Player key={run.actors[0]?.transaction} run={run} />}
    </>
  );
}
