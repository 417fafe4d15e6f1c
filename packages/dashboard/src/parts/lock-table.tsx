import type { Handle, HolderView, LockView, WaiterView } from "@unknot/core";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { count, duration } from "../format.ts";
import { oldestWaiter } from "../graph/waits.ts";
import { Table } from "./panel.tsx";
import { Key, ModeTag, Who } from "./text.tsx";

const PARTIES_AT_FIRST = 3;
const PARTIES_PER_CLICK = 100;

interface Props {
  readonly locks: readonly LockView[];
  readonly now: number;
  readonly onSelect?: (transaction: Handle) => void;
}

export function LockTable({ locks, now, onSelect }: Props): VNode {
  return (
    <Table class="locks" columns={["Key", "Site", "Held by", "Queue", "Longest wait"]}>
      {locks.map((lock) => (
        <tr key={lock.key}>
          <th scope="row">
            <Key value={lock.key} />
          </th>
          <td class="muted" data-title="Site">
            {lock.site}
          </td>
          <td data-title="Held by">
            <Parties parties={lock.holders} now={now} onSelect={onSelect} />
          </td>
          <td data-title="Queue">
            <Parties parties={lock.waiters} now={now} onSelect={onSelect} />
          </td>
          <td>{lock.waiters.length > 0 && duration(now - oldestWaiter(lock).since)}</td>
        </tr>
      ))}
    </Table>
  );
}

type PartiesProps = { readonly parties: readonly (HolderView | WaiterView)[] } & Omit<Props, "locks">;

function Parties({ parties, now, onSelect }: PartiesProps): VNode {
  const [shown, setShown] = useState(PARTIES_AT_FIRST);
  const more = parties.length - shown;
  return (
    <ol class="parties">
      {parties.slice(0, shown).map((party) => (
        <li key={party.transaction}>
          {onSelect ? (
            <button type="button" class="link" onClick={() => onSelect(party.transaction)}>
              <Who party={party} />
            </button>
          ) : (
            <Who party={party} />
          )}
          <ModeTag mode={party.mode} />
          <small>{"token" in party ? `token ${party.token}` : duration(now - party.since)}</small>
        </li>
      ))}
      {parties.length > PARTIES_AT_FIRST && (
        <li key="more">
          <button
            type="button"
            class="link muted"
            onClick={() => setShown(more > 0 ? shown + PARTIES_PER_CLICK : PARTIES_AT_FIRST)}
          >
            {more > 0 ? `${count(more)} more` : "fewer"}
          </button>
        </li>
      )}
    </ol>
  );
}
