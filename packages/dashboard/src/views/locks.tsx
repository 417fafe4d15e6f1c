import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { firstLocks } from "../first-locks.ts";
import { Live, usePoll } from "../live.tsx";
import { LockTable } from "../parts/lock-table.tsx";
import { Empty, Panel, Search } from "../parts/panel.tsx";

const LOCKS_PER_PAGE = 50;

export function LocksView(): VNode {
  const [query, setQuery] = useState({ prefix: "", contended: false, page: 1 });
  const { prefix, contended, page } = query;
  const polled = usePoll(
    async (admin) => {
      const { locks, hasMore } = await firstLocks(admin, { prefix, contended }, page * LOCKS_PER_PAGE);
      return { locks: locks.slice((page - 1) * LOCKS_PER_PAGE), hasMore };
    },
    [query],
  );
  const turner = (text: string, by: number, isPossible: boolean): VNode => (
    // Not `disabled`, which would take the focus from a keyboard at the last page.
    <button
      type="button"
      aria-disabled={!isPossible}
      onClick={() => isPossible && setQuery({ ...query, page: page + by })}
    >
      {text}
    </button>
  );

  const tools = (
    <>
      <Search
        label="Keys that begin with"
        value={prefix}
        onInput={(text) => setQuery({ prefix: text, contended, page: 1 })}
      />
      <label>
        <input
          type="checkbox"
          checked={contended}
          onChange={() => setQuery({ prefix, contended: !contended, page: 1 })}
        />
        With waiters
      </label>
      <span class="pager">
        {turner("Previous", -1, page > 1)}
        <span class="muted">Page {page}</span>
        {turner("Next", 1, polled.reading?.value.hasMore ?? false)}
      </span>
    </>
  );
  return (
    <Panel title="Locks" hint="In key order. Queues are in the order of service." tools={tools}>
      <Live polled={polled}>
        {({ value: { locks }, at }) =>
          locks.length > 0 ? (
            <LockTable locks={locks} now={at} />
          ) : (
            <Empty title={prefix || contended || page > 1 ? "No lock matches" : "Nothing is locked"} />
          )
        }
      </Live>
    </Panel>
  );
}
