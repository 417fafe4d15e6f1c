import type { VNode } from "preact";
import { count } from "../format.ts";

export function Bars({ rows }: { rows: readonly (readonly [name: string, value: number])[] }): VNode {
  const most = Math.max(1, ...rows.map(([, value]) => value));
  return (
    <dl class="bars">
      {rows.map(([name, value]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd>
            <span class="track">
              {value > 0 && <span class="bar" style={{ width: `${(100 * value) / most}%` }} />}
            </span>
            <span>{count(value)}</span>
          </dd>
        </div>
      ))}
    </dl>
  );
}
